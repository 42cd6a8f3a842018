"""The Python API of gridledger. The analyst's page of the manual has examples."""

from gridledger.releases import Release, open_release
from gridledger.sites import Night, Site, open_site
from pipelines.nightly.next_tables import Preview
from pipelines.predict import Model, Prediction, compare, markov
from pipelines.predict.reduction import reduce_network
from schemas.errors import InputError, PassingError, ReconciliationError
from warehouse.engine.version import product_version

__version__ = product_version()
__all__ = [
    "InputError",
    "Model",
    "Night",
    "PassingError",
    "Prediction",
    "Preview",
    "ReconciliationError",
    "Release",
    "Site",
    "compare",
    "markov",
    "open_release",
    "open_site",
    "reduce_network",
]

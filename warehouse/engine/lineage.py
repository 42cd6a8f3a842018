"""Which published tables each published table is made from."""

from functools import cache

from schemas.datasets import DATASETS
from schemas.tables import TABLES, VIEWS
from schemas.tables.predictions import PREDICTION_TABLES
from warehouse.engine.sql_files import definitions

# Python makes these, and not SQL.
_PREDICTED_FROM = [
    *("class_defaults", "component_rates", "component_rates_by_year", "components", "damage_curves", "feeders"),
    *("forced_years", "load_curves", "supply_points", "weather_spells"),
]
# The steps that stand for a published table under another name.
_STANDS_FOR = {"current_outages": "interruptions", "packs": "regulations", "batches": "deliveries"}


@cache
def _published_behind(name: str) -> frozenset[str]:
    """A step that is not published is followed back to those that are."""
    found: set[str] = set()
    for read in definitions()[name].reads:
        if (read := _STANDS_FOR.get(read, read)) in TABLES or read in VIEWS:
            found.add(read)
        elif read in definitions():
            found |= _published_behind(read)
    return frozenset(found)


def inputs_of(name: str) -> list[str]:
    """An input dataset has none: its rows come from the delivered files."""
    if TABLES.get(name) in PREDICTION_TABLES:
        return _PREDICTED_FROM
    return sorted(_published_behind(name) - {name}) if name in definitions() and name not in DATASETS else []

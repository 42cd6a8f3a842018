"""What a kind of finding declares: how it ends, and which figures it can touch."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from schemas.messages.languages import entries

Outcome = Literal["settled", "rejected", "provisional", "unknown", "harmless"]
Figures = Literal[
    "outages", "regulated", "judged", "amounts", "energy", "indices", "counts", "kva", "predictions", "nothing"
]

_INDICES_OF_PACKS = ("regulation_indices", "kva_indices")
_JUDGED = ("compliance", "penalties", "incentives")
# The tables that each kind of figure is in. kva_indices is the part of regulation_indices that goes by kVA.
TABLES_OF: dict[Figures, tuple[str, ...]] = {
    "outages": ("indices", "eia_861", *_INDICES_OF_PACKS, *_JUDGED),
    "regulated": (*_INDICES_OF_PACKS, *_JUDGED),
    "judged": _JUDGED,
    "amounts": ("penalties", "incentives"),
    # The penalties that are valued by bills, and the energy not supplied of the years in which the customer was off.
    "energy": ("billed_penalties",),
    "indices": ("indices",),
    "counts": ("indices", "eia_861", "regulation_indices", "compliance", "incentives"),
    "kva": ("indices", "kva_indices"),
    # The predicted tables have no periods, so they are marked apart.
    "predictions": (),
    # For one finding of a kind that is otherwise a doubt.
    "nothing": (),
}


@dataclass(frozen=True)
class Kind:
    outcome: Outcome
    heading: str
    remedy: str
    severity: Literal["warning", "info"] = "warning"
    # A kind with these two is a doubt: the figures that it reaches are provisional, with this caveat.
    touches: Figures | None = None
    caveat: str | None = None
    # Whether a person can vouch for the figure. If not, only more records or settings close the doubt.
    can_be_accepted: bool = True
    # For a kind that is no doubt: why no final figure is left wrong.
    why: str | None = None


@cache
def kinds() -> dict[str, Kind]:
    """The entries of the catalogue that have an outcome, in English."""
    return {
        code: Kind(**{key: own["en"] if isinstance(own, dict) else own for key, own in entry.items() if key != "text"})
        for code, entry in entries().items()
        if "outcome" in entry
    }

"""Which models a large site computes in slices, and which tables pass between them.

The models are the same for every site. A stage only says that some of them can be run on a stretch of days, from the
tables listed here, and the result kept for as long as those tables are the same on those days.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from warehouse.engine.connection import literal

Key = date | int


@dataclass(frozen=True)
class Extent:
    """The SQL for the first and last day, or delivery, that a row bears on."""

    first: str
    last: str
    # A slice also needs the rows of so many days before it.
    days_before: int = 0

    def overlaps(self, low: Key, high: Key) -> str:
        bounds = [f"date {literal(str(key))}" if isinstance(key, date) else key for key in (low, high)]
        return f"{self.last} >= {bounds[0]} and {self.first} <= {bounds[1]}"


def _on(column: str) -> Extent:
    return Extent(column, column)


_ROW_DAY, _DAY, _PERIOD, _DAYS = _on("local_day"), _on("day"), _on("period_start"), Extent("first_day", "last_day")
_MONTH = Extent("month", "last_day(month)")

# Those that the run itself builds, and hands to the stages. None is a table that every slice needs whole.
HANDED_IN: dict[str, Extent | None] = {
    **dict.fromkeys(("load_points", "feeders", "assets", "energy_received", "load_shapes", "named_accounts")),
    **dict.fromkeys(("unlisted_points", "observed_years")),
    **dict.fromkeys(("interruptions", "event_steps", "pack_days", "major_rows"), _ROW_DAY),
    **dict.fromkeys(("observed_days", "major_days"), _DAY),
    **dict.fromkeys(("served_months", "month_periods"), _MONTH),
    **dict.fromkeys(("pack_periods", "area_cases", "area_standings"), _PERIOD),
}


@dataclass(frozen=True)
class Stage:
    name: str
    by: Literal["whole", "delivery", "month", "year"]
    outputs: dict[str, Extent | None]
    # Those that are made only if the site has a pack.
    for_packs: dict[str, Extent | None]
    # Outputs that are only published, or whose published columns are all that is read of them later.
    as_published: tuple[str, ...] = ()


def _whole(name: str, *outputs: str, for_packs: tuple[str, ...] = (), as_published: tuple[str, ...] = ()) -> Stage:
    return Stage(name, "whole", dict.fromkeys(outputs), dict.fromkeys(for_packs), as_published)


STAGES = (
    Stage("rebills", "whole", {"displaced_bills": _on("delivery")}, {}),
    _whole("customers", "displaced_customers", "customers", "named_in_customers", as_published=("customers",)),
    Stage("bills", "delivery", {"billing": Extent("period_start", "period_end", 366)}, {}, ("billing",)),
    _whole("billed years", "billed_years"),
    _whole(
        "cohorts",
        "cohorts",
        "cohort_links",
        "named_cohorts",
        for_packs=("customer_terms", "class_limits"),
        as_published=("cohorts",),
    ),
    Stage(
        "accounts",
        "whole",
        {
            "billed_loads": _DAYS,
            **dict.fromkeys(("billed_places", "customer_loads", "bill_doubts", "unknown_bills", "losses")),
        },
        {"billed_stretches": None, "unbilled_stretches": Extent("unbilled_from", "unbilled_to", 366)},
    ),
    Stage(
        "hits", "month", {"hits": _ROW_DAY, "named_totals": _ROW_DAY, "stated_spans": _ROW_DAY, "day_sums": _DAY}, {}
    ),
    Stage(
        "spans",
        "month",
        {
            **dict.fromkeys(("interruptions", "spans", "row_doubts"), _ROW_DAY),
            **dict.fromkeys(("span_months", "cohort_spans", "row_figures"), _MONTH),
        },
        dict.fromkeys(("pack_rows", "regulation_rows", "customer_reach", "customer_spans", "unnamed_rows"), _ROW_DAY),
        ("interruptions", "spans", "regulation_rows", "customer_reach"),
    ),
    Stage(
        "years",
        "year",
        {
            **dict.fromkeys(("cell_sums", "cell_events", "breakdown_sums", "experience_reached"), _PERIOD),
            "worst_customers": _on("make_date(year, 1, 1)"),
        },
        dict.fromkeys(
            ("customer_continuity", "penalised_spans", "penalties", "compliance", "credits", "early_warnings"), _PERIOD
        ),
        ("worst_customers", "customer_continuity", "penalised_spans", "credits", "early_warnings"),
    ),
)

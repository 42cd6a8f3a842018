"""The tables that each study writes to studies/<name>/."""

from dataclasses import replace

from schemas.columns import Column, Table, numbers
from schemas.datasets.network import SWITCH_CANDIDATES, WORKS
from schemas.tables.history import SCOPE, SCOPE_ID
from schemas.tables.predictions import PREDICTED_INDICES
from schemas.tables.regulations import CURRENCY, INDICATOR, LEVEL, REGULATION, SUBJECT_ID

_RISK = (
    *numbers(
        expected="The mean of a year's penalties.",
        standard_error="That of the mean.",
        p95="What is not passed in 95% of years.",
        probability="The chance that a year has a penalty.",
    ),
    CURRENCY,
    Column("unvalued", "count", "Penalties in all the years that have no amount, for lack of bills, and are left out."),
)

SIMULATED_PENALTIES = Table(
    "penalties",
    "A year's penalties, for each pack and level.",
    ("regulation", "level"),
    (REGULATION, LEVEL, *_RISK),
)
SIMULATION = (
    Table(
        "indices",
        "The spread of each index over the simulated years.",
        ("scope", "scope_id", "figure"),
        (
            *(SCOPE, SCOPE_ID, Column("figure", "text", "The column of predicted_indices.")),
            *numbers(
                analytical="The predicted value. The means of CAIDI and cost need not agree with it.",
                mean="The mean.",
                standard_error="That of the mean.",
                **{f"p{percent}": f"The percentile {percent}." for percent in (5, 25, 50, 75, 95, 99)},
            ),
        ),
    ),
    Table(
        "years",
        "The indices of each simulated year.",
        ("scope", "scope_id", "year"),
        (Column("year", "count", "The year's number, from 1."), *PREDICTED_INDICES.columns),
    ),
    Table(
        "limits",
        "The chance of exceeding each limit. Customers appear only if some year exceeded it.",
        ("regulation", "level", "subject_id", "indicator"),
        (
            *(REGULATION, LEVEL, SUBJECT_ID, INDICATOR),
            *numbers(
                limit_value="The limit, or its mean where it follows the system.",
                probability="The share of the pack's periods in which it is exceeded.",
                probability_in_a_year="The share of years with such a period.",
            ),
        ),
    ),
    SIMULATED_PENALTIES,
    Table(
        "penalties_by_subject",
        "The same for each subject that some year penalised.",
        ("regulation", "level", "subject_id"),
        (REGULATION, LEVEL, SUBJECT_ID, *_RISK),
    ),
)

_CANDIDATE = SWITCH_CANDIDATES.columns
_OUTCOME = (
    Column("devices", "count", "New devices."),
    *numbers(
        annual_cost="What they cost a year.",
        interruption_cost="What interruptions then cost customers a year.",
        total_cost="The sum of the two.",
        saifi="The system's predicted SAIFI.",
        saidi_minutes="Its SAIDI, in minutes.",
        ens_kwh="Energy not supplied, in kWh a year.",
        gap="The share of the objective by which another plan could be better: 0 if proven, and empty if unknown.",
    ),
)
_BEFORE_AND_AFTER = Table(
    "indices",
    "The predicted indices without the plan and with it.",
    ("scope", "scope_id", "figure"),
    (
        *(SCOPE, SCOPE_ID, Column("figure", "text", "The column of predicted_indices.")),
        *numbers(before="Without it.", after="With it.", change="after - before."),
    ),
)

SWITCHES = (
    Table("plan", "The chosen candidates. annual_cost includes the spread investment.", ("candidate_id",), _CANDIDATE),
    Table(
        "summary",
        "The plan, in one row.",
        (),
        (
            *_OUTCOME,
            Column("objective", "text", "cost, ens or saidi; or target, for the least annual cost that meets one."),
            Column("method", "text", "How it was found."),
            Column("target_met", "flag", "Whether the plan meets every target. Empty if none was given."),
        ),
    ),
    Table(
        "curve",
        "With --curve: the best plan with each number of devices that the limits allow.",
        ("devices",),
        _OUTCOME,
    ),
    Table(
        "greedy",
        "The plan of taking the best next device again and again, in one row.",
        (),
        (*_OUTCOME, Column("finished", "flag", "False if it ran out of time. Its figures are then empty.")),
    ),
    Table("greedy_plan", "Its candidates.", ("candidate_id",), _CANDIDATE),
    replace(
        _BEFORE_AND_AFTER,
        columns=(
            *_BEFORE_AND_AFTER.columns,
            *numbers(released="As the release has it. It differs from before if a tie failed the power flow."),
        ),
    ),
    Table(
        "back_feeds",
        "The power flow of each back-feed of the plan, and of those that failed and had their tie derated.",
        (),
        (
            Column("tie", "text", "The tie that is closed."),
            Column("opened", "text", "The device that is opened."),
            *numbers(
                load_kw="The peak load picked up, in kW.",
                lowest_voltage="As a share of nominal. Empty if the power flow has no solution.",
                highest_voltage="Likewise.",
                highest_loading="As a share of rating_amps.",
            ),
            Column("passes", "flag", "Whether it keeps the limits. Empty if it could not be checked."),
            *numbers(derated_to_kw="The tie's capacity in that direction from then on, in kW."),
            Column("towards", "text", "The tie's node on the side that is picked up."),
        ),
    ),
)

WORK_INDICES = ("saifi", "saidi_minutes", "caidi_minutes", "asai", "asifi", "asidi_minutes", "maifi", "ens_kwh")
_WORK_ID = Column("work_id", "text", "The work.")
_EFFECT = numbers(
    **{f"{name}_change": f"The change in the system's predicted {name}." for name in WORK_INDICES},
    interruption_cost_change="The change in what interruptions cost customers a year.",
    lost_sales_change="The change in sales lost a year.",
    penalties_change="The change in a year's expected penalties, for one pack and level.",
    first_saving="What the benefits that count save in the first year.",
    npv="Net present value.",
)
_CREWS = numbers(
    failures_change="The change in permanent faults a year.",
    crew_cost_change="The change in what the crews' visits to them cost a year.",
)
_WORK = (
    Column("rank", "count", "By NPV."),
    *WORKS.columns[:5],
    Column("chosen", "flag", "Whether it is in the best set."),
    *_EFFECT,
    *numbers(
        irr="The internal rate of return, where there is exactly one.",
        benefit_cost="The present value of savings, over that of investment and upkeep.",
        payback_years="The discounted payback. Empty if that is not within its life.",
        cost_per_customer_minute="The present value of its costs, over that of the customer minutes avoided.",
    ),
    *_CREWS,
)

WORK_STUDY = (
    Table("works", "Each work on its own, on top of those that it requires.", ("rank",), _WORK),
    Table("plan", "The chosen rows of works.", ("rank",), _WORK),
    Table(
        "summary",
        "The best set, valued as a set, in one row.",
        (),
        (
            Column("works", "count", "Works in it."),
            *numbers(budget="The budget.", investment="What the set takes of it."),
            *_EFFECT,
            *numbers(npv_if_added_up="The sum of its works' own NPVs, which may count a saving twice."),
            Column("proven", "flag", "Whether no other set within the budget can be better."),
            *(REGULATION, LEVEL, *_CREWS),
            *numbers(npv_gap="The most by which another set's NPV could be higher. 0 if the set is proven best."),
            Column("target_met", "flag", "With --meet-limits: whether every area keeps to its limits."),
        ),
    ),
    Table(
        "sensitivity",
        "Each work with one assumption a tenth lower or higher.",
        ("work_id", "factor", "change"),
        (
            _WORK_ID,
            Column("factor", "code", "What is varied.", values=("investment", "saving", "discount_rate", "upkeep")),
            *numbers(change="-0.1 or 0.1.", npv="Net present value.", benefit_cost="Benefit over cost."),
        ),
    ),
    _BEFORE_AND_AFTER,
    Table(
        "penalties",
        "A year's expected penalties of every pack and level.",
        ("regulation", "level"),
        (REGULATION, LEVEL, *numbers(before="Without the set.", after="With it."), CURRENCY),
    ),
    Table(
        "limits",
        "With --meet-limits: each area's predicted figures against its limits, for one period of the pack.",
        ("regulation", "level", "subject_id", "indicator"),
        (
            *(REGULATION, LEVEL, SUBJECT_ID, INDICATOR),
            *numbers(limit_value="The limit.", before="Without the set.", after="With it."),
            Column("met", "flag", "Whether after keeps to the limit."),
        ),
    ),
)

STUDIES = {"simulation": SIMULATION, "switches": SWITCHES, "works": WORK_STUDY}

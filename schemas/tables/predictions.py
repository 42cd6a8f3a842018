"""Published tables of predictions, and of how well the rates forecast."""

from schemas.columns import Column, Table, numbers
from schemas.datasets.network import GEOMETRY
from schemas.tables.history import CAVEAT, COMPLETE, FEEDER_ID, PROVISIONAL, SCOPE, SCOPE_ID, YEAR


def _source(name: str, of: str) -> Column:
    return Column(name, "code", f"Where {of} comes from.", values=("components", "component_rates", "class_defaults"))


def _predicted(name: str, meaning: str, grain: tuple[str, ...], columns: tuple[Column, ...]) -> Table:
    return Table(name, meaning, grain, (*columns, PROVISIONAL, CAVEAT))


def figures_of(table: Table) -> tuple[Column, ...]:
    """The columns that a model predicts. A release adds the other two, from its doubts."""
    return tuple(column for column in table.columns if column not in (PROVISIONAL, CAVEAT))


_POINT = Column("load_point_id", "text", "The load point.")
_COMPONENT = Column("component_id", "text", "The component.")
_CLASS = Column("component_class", "text", "The class.")
_YEARLY = numbers(
    saifi="Sustained interruptions a year per customer.",
    saidi_minutes="Minutes a year per customer.",
    ens_kwh="Energy not supplied, in kWh a year.",
    interruption_cost="What interruptions cost customers a year, in the site's currency.",
)

SUPPLY_POINTS = Table(
    "supply_points",
    "The load points as prediction takes them.",
    ("load_point_id",),
    (
        _POINT,
        FEEDER_ID,
        Column("substation", "text", "The feeder's substation."),
        Column("node", "text", "Its node."),
        Column("phase", "text", "Its phase."),
        Column("sector", "text", "Its sector."),
        Column("customers", "count", "Customers connected on the day of the run, or else as load_points states."),
        *numbers(
            kva="Installed capacity, in kVA.",
            average_kw="Mean load, in kW: as stated, or else from its customers' last twelve months of bills.",
            peak_kw="Peak load, in kW.",
        ),
        GEOMETRY,
    ),
)

COMPONENT_PARAMETERS = _predicted(
    "component_parameters",
    "The values with which each component of the network was predicted.",
    ("component_id",),
    (
        _COMPONENT,
        _CLASS,
        Column("role", "text", "What it does."),
        Column("position", "code", "Where it lies.", values=("radial", "loop", "tie", "unsupplied")),
        *numbers(failure_rate="Permanent faults a year, over all weather.", repair_hours="Mean hours to repair."),
        _source("rate_source", "the rate"),
        _source("repair_source", "the repair time"),
        *numbers(overload_probability="As given, or from its load curve."),
        Column("from_node", "text", "The node at one end: as given, or as snapped from its shape."),
        Column("to_node", "text", "The node at the other end."),
    ),
)

PREDICTED_LOAD_POINTS = _predicted(
    "predicted_load_points",
    "What each load point can expect in a year. One with no path to a source is left out, with a finding.",
    ("load_point_id",),
    (
        _POINT,
        FEEDER_ID,
        *numbers(
            rate="Sustained forced interruptions a year.",
            hours="Their hours a year.",
            mean_hours="hours / rate.",
            momentary_rate="Momentary interruptions a year.",
            ens_kwh="Energy not supplied, in kWh a year.",
            interruption_cost="What they cost its customers a year, in the site's currency.",
            planned_rate="Interruptions a year for maintenance on its radial path. They are in no other column.",
            planned_hours="Their hours a year.",
        ),
    ),
)

PREDICTED_INDICES = _predicted(
    "predicted_indices",
    "The yearly indices that the network can expect from forced outages, over the load points that are predicted.",
    ("scope", "scope_id"),
    (
        SCOPE,
        SCOPE_ID,
        Column("customers_served", "count", "Customers at those load points."),
        *_YEARLY,
        *numbers(
            caidi_minutes="Minutes per customer interruption.",
            asai="The share of the year with supply.",
            asifi="Interruptions a year per kVA installed (FMIK).",
            asidi_minutes="Minutes a year per kVA installed (TTIK).",
            maifi="Momentary interruptions a year per customer.",
            aens_kwh="Energy not supplied per customer, in kWh a year.",
            planned_saifi="Planned interruptions a year per customer.",
            planned_saidi_minutes="Their minutes.",
        ),
    ),
)

PREDICTED_CONTRIBUTIONS = _predicted(
    "predicted_contributions",
    "Each component's part of the system's predicted figures. A cut set is shared equally among its components.",
    ("component_id",),
    (_COMPONENT, _CLASS, FEEDER_ID, *_YEARLY),
)

PREDICTED_DURATIONS = _predicted(
    "predicted_durations",
    "How often a load point's interruptions outlast each of outlast_hours, if each duration is exponential.",
    ("load_point_id", "hours"),
    (
        _POINT,
        *numbers(
            hours="The length, in hours.",
            rate="Interruptions a year that are longer.",
            probability="The chance that a sustained interruption is longer.",
        ),
    ),
)

CUT_SETS = _predicted(
    "cut_sets",
    "The minimal sets of components in a loop that can be out together, and would then cut a load point off.",
    ("load_point_id", "components"),
    (
        _POINT,
        Column("components", "texts", "The components, sorted."),
        *numbers(
            rate="Sustained interruptions a year, from faults that overlap each other or maintenance.",
            hours="Their hours a year.",
            momentary_rate="Momentary interruptions a year.",
        ),
    ),
)

PREDICTED_VS_OBSERVED = _predicted(
    "predicted_vs_observed",
    "Predicted indices beside the observed forced ones, which also hold external faults and those with no class.",
    ("scope", "scope_id", "figure"),
    (
        SCOPE,
        SCOPE_ID,
        Column("figure", "code", "The index.", values=("saifi", "saidi_minutes")),
        *numbers(predicted="Predicted, a year.", observed="Observed, as a mean per year of the whole window."),
        Column("backtest_year", "count", "The last complete year, if there is history before it."),
        *numbers(
            backtest_predicted="Predicted on today's network, with the class rates of the years before backtest_year.",
            backtest_observed="Observed in that year.",
            backtest_naive="Observed in the year before, if that is complete.",
            backtest_calibrated="Like backtest_predicted, but calibrated to those years. Only with calibrate = true.",
        ),
    ),
)

CALIBRATION_FACTORS = _predicted(
    "calibration_factors",
    "How each feeder's components are scaled toward its own history. It is empty without calibrate = true.",
    ("feeder_id",),
    (
        FEEDER_ID,
        *numbers(
            rate_factor="Its failure rates are multiplied by this.",
            repair_factor="Its repair times are multiplied by this.",
            own_weight="How much its history counts in rate_factor, from 0 to 1.",
            years="The years of that history, without long gaps.",
            observed_saifi="Its forced, internal SAIFI in a mean year.",
            observed_saidi_minutes="Its SAIDI, likewise.",
            uncalibrated_saifi="The SAIFI that is predicted without the factors.",
            uncalibrated_saidi_minutes="The SAIDI, likewise.",
        ),
    ),
)

PREDICTION_SCORES = _predicted(
    "prediction_scores",
    "The back-test of predicted_vs_observed in sum, over the feeders.",
    ("figure", "model"),
    (
        Column("figure", "code", "The index.", values=("saifi", "saidi_minutes")),
        Column("model", "code", "What predicted it.", values=("uncalibrated", "calibrated", "naive")),
        Column("feeders", "count", "The feeders that were scored."),
        Column("mean_error", "number", "The mean absolute error, in the figure's unit."),
    ),
)

FINDING_SUBJECTS = Table(
    "finding_subjects",
    "Every element behind the findings about the network, since a finding names only the first of many.",
    ("code", "dataset", "what", "subject"),
    (
        Column("code", "text", "The finding's code."),
        Column("dataset", "text", "The dataset of the element."),
        Column("what", "text", "What is wrong with it."),
        Column("subject", "text", "The component, load point or feeder."),
        Column("source_file", "text", "Its file, where that is known."),
        Column("source_row", "count", "Its row."),
    ),
)

PREDICTION_TABLES = (
    COMPONENT_PARAMETERS,
    PREDICTED_LOAD_POINTS,
    PREDICTED_INDICES,
    PREDICTED_CONTRIBUTIONS,
    PREDICTED_DURATIONS,
    CUT_SETS,
    PREDICTED_VS_OBSERVED,
    CALIBRATION_FACTORS,
    PREDICTION_SCORES,
    FINDING_SUBJECTS,
)

_LEVEL = Column("level", "code", "What is counted together.", values=("class", "feeder", "class_and_feeder"))

BACKTEST = Table(
    "backtest",
    "Permanent failures in the last complete year, against a forecast from the class rates of the years before it.",
    ("level", "component_class", "feeder_id"),
    (
        Column("year", "count", "The year forecast."),
        _LEVEL,
        _CLASS,
        FEEDER_ID,
        *numbers(
            predicted="Failures forecast.",
            predicted_low="The lower end of the 95% prediction interval.",
            predicted_high="Its upper end.",
        ),
        Column("observed", "count", "Failures observed."),
        Column("covered", "flag", "Whether the interval holds them."),
        Column("naive", "count", "Failures in the year before, if that is complete."),
    ),
)

BACKTEST_SCORES = Table(
    "backtest_scores",
    "The back-test in sum.",
    ("level",),
    (
        _LEVEL,
        Column("forecasts", "count", "Rows of backtest."),
        *numbers(
            coverage="The share that their intervals hold. About 0.95 or more is as it should be.",
            mean_error="The mean absolute error, in failures.",
            naive_mean_error="The same for the forecast 'as the year before'.",
        ),
    ),
)

FAILURES = Table(
    "failures",
    "The events that component rates count.",
    ("event_key",),
    (
        Column("event_key", "count", "The event, in interruptions."),
        Column("local_day", "date", "The local day of its start."),
        _CLASS,
        _COMPONENT,
        FEEDER_ID,
        Column("mode", "text", "permanent, temporary or maintenance."),
        Column("weather", "text", "normal or adverse."),
        *numbers(hours="Hours from its first start to its last end. Empty while a step is open."),
        Column("major_event", "flag", "Whether it starts on a major event day."),
    ),
)

FORCED_YEARS = Table(
    "forced_years",
    "The forced interruptions of each year, to set beside the prediction. It is empty without a network.",
    ("scope", "scope_id", "year", "basis"),
    (
        SCOPE,
        SCOPE_ID,
        YEAR,
        Column("basis", "code", "Which days are counted.", values=("all", "excluding_major_events")),
        COMPLETE,
        Column("internal_events", "count", "Sustained, forced events of internal origin."),
        *numbers(
            customers_served="As in indices.",
            observed_years="The observed days that are counted, since a new feeder began, in years of 365 days.",
            recorded_years="The same, without the years that have only stray records.",
            saifi="The forced SAIFI of those days.",
            saidi_minutes="Their forced SAIDI.",
            internal_saifi="The part of saifi that is of internal origin.",
            internal_saidi_minutes="That part of saidi_minutes.",
        ),
    ),
)

# SQL models make these, before the prediction or beside it.
PREDICTION_SQL_TABLES = (SUPPLY_POINTS, FAILURES, FORCED_YEARS, BACKTEST, BACKTEST_SCORES)

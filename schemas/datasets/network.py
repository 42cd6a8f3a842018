"""The input datasets that describe the network, and what could be built on it."""

from schemas.columns import Column, Dataset, coded

ROLES = ("conductor", "breaker", "recloser", "sectionalizer", "fuse", "switch")


def _probability(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, at_most=1)


GEOMETRY = Column("geometry", "text", "Where it is, as WKT in longitude and latitude. A GIS layer fills it in.")
# Before WKT whose coordinates are those of a drawing, and not longitude and latitude.
OF_A_DRAWING = "SRID=0;"
_PHASE = Column("phase", "id", "The phases that it carries, such as A or BC. Empty means all.")
# The columns that limit a tie, by the end at which it picks load up.
SIDE_CAPACITIES = ("from_side_capacity_kw", "to_side_capacity_kw")
_SIDE_CAPACITIES = tuple(
    Column(name, "number", f"The most that a tie can pick up at its {end}, in kW.", measure="power")
    for name, end in zip(SIDE_CAPACITIES, ("from_node", "to_node"), strict=True)
)

# Only prediction reads these, so a fault in one never changes a historical table.
PARAMETERS = (
    Column("failure_rate", "number", "Permanent faults a year, for the whole component. Empty means its class's."),
    Column("repair_hours", "number", "Mean hours to repair it, or to replace a blown fuse. Empty means its class's."),
    Column("normal_failure_rate", "number", "In place of failure_rate: faults per year of normal weather."),
    Column("adverse_failure_rate", "number", "Faults per year of adverse weather."),
    Column("temporary_failure_rate", "number", "Faults a year that clear on reclosing."),
    Column("fuse_saving", "flag", "Whether a recloser or breaker trips before its fuses.", default="false"),
    _probability("reclosing_probability", "That a breaker or recloser closes again by itself. Empty means 1."),
    Column("maintenance_rate", "number", "Planned outages a year."),
    Column("maintenance_hours", "number", "Their mean length, in hours."),
    _probability("protection_probability", "That a protective device clears a fault below it. Empty means 1."),
    Column("switching_hours", "number", "Hours to operate it. Only a device that has them can isolate or back-feed."),
    _probability("switching_probability", "That operating it works. Empty means 1."),
    Column("capacity_kw", "number", "The most that a tie can pick up, in kW. Empty means no limit.", measure="power"),
    *_SIDE_CAPACITIES,
    _probability("overload_probability", "In a loop: that the rest cannot carry the load while this is out."),
    Column("load_curve_id", "id", "In place of overload_probability: the loop's curve in load_curves."),
    Column("remaining_kw", "number", "With load_curve_id: what the rest can carry, in kW.", measure="power"),
    Column("active_failure_rate", "number", "In a loop: the part of its rate that trips the breakers round it."),
    Column("isolation_hours", "number", "Hours to isolate an active failure."),
    Column("resistance_ohm", "number", "Positive-sequence resistance of the whole component, in ohms."),
    Column("reactance_ohm", "number", "Its reactance, in ohms."),
    Column("rating_amps", "number", "The current that it may carry, in amperes."),
)

COMPONENTS = Dataset(
    "components",
    "One row per asset or lot of assets, with its place in the network where that is known.",
    unlocks="exposure and so failure rates, the reach of rows that name a device, and predictions",
    key=("component_id",),
    listed_by="component_id",
    ordered=(("in_service_from", "in_service_to"),),
    columns=(
        Column("component_id", "id", "The component.", required=True),
        Column("component_class", "id", "The class with which it shares a failure rate."),
        Column("feeder_id", "id", "Its feeder."),
        Column("length_km", "number", "Length, in km.", measure="length"),
        Column("quantity", "count", "How many units the row stands for. Empty counts as 1."),
        Column("in_service_from", "date", "The first day in service. Empty means always."),
        Column("in_service_to", "date", "The last day in service, inclusive. Empty means still in service."),
        Column("from_node", "id", "The network node at one end."),
        Column("to_node", "id", "The network node at the other end."),
        coded("role", "What it does.", *ROLES),
        Column("normally_open", "flag", "Whether it is a tie, open in normal operation.", default="false"),
        *PARAMETERS,
        _PHASE,
        GEOMETRY,
        Column("measured_km", "number", "A GIS line's length on the ellipsoid, in km. It fills an empty length_km."),
        Column("snap_metres", "number", "With no nodes: how near another line must end to join it. Empty means 0.5."),
    ),
)

CLASS_DEFAULTS = Dataset(
    "class_defaults",
    "One row per component class.",
    unlocks="reference values for predicting with a class that has no history",
    key=("component_class",),
    columns=(
        Column("component_class", "id", "The class.", required=True),
        coded("unit", "What the rate is per.", "km", "unit"),
        Column("rate", "number", "Permanent faults a year, per km or per unit."),
        Column("repair_hours", "number", "Mean hours to repair."),
    ),
)

DAMAGE_CURVES = Dataset(
    "damage_curves",
    "One row per sector and duration. The sector all stands for any that has no curve.",
    unlocks="the predicted cost of interruptions to customers",
    key=("sector", "hours"),
    columns=(
        Column("sector", "id", "The sector, as in load_points.", required=True),
        Column("hours", "number", "The length of an interruption, in hours.", required=True),
        Column("cost_per_kw", "number", "What it costs per kW of mean load.", required=True, currency=True),
    ),
)

LOAD_CURVES = Dataset(
    "load_curves",
    "One row per curve and hour. A curve has every hour from its first to its last, and then repeats.",
    unlocks="the chance of overload in a loop",
    key=("load_curve_id", "hour"),
    columns=(
        Column("load_curve_id", "id", "The curve.", required=True),
        Column("hour", "count", "The hour's number.", required=True),
        Column("kw", "number", "The load, in kW.", required=True, measure="power"),
    ),
)

SWITCH_CANDIDATES = Dataset(
    "switch_candidates",
    "One row per device that could be installed. Several at one place are alternatives.",
    unlocks="the choices of `plan switches`, in place of both ends of each conductor",
    key=("candidate_id",),
    columns=(
        Column("candidate_id", "id", "The candidate.", required=True),
        Column("component_id", "id", "The component into which the device is cut."),
        Column("node", "id", "The end at which it is cut in."),
        Column("from_node", "id", "For a new tie: one end."),
        Column("to_node", "id", "The other end."),
        coded("role", "What it is. A row with from_node and to_node is a tie.", "switch", "recloser", "fuse", "tie"),
        Column("switching_hours", "number", "Hours to operate it. A switch or a tie needs them."),
        _probability("switching_probability", "That operating it works. Empty means 1."),
        Column("repair_hours", "number", "For a fuse: hours to replace it when a temporary fault blows it."),
        Column("capacity_kw", "number", "The most that a tie can pick up, in kW.", measure="power"),
        Column("annual_cost", "number", "Its cost a year. With investment, the upkeep.", currency=True),
        Column("investment", "number", "Its cost once, spread over life_years at the discount rate.", currency=True),
        Column("life_years", "number", "Its life, in years."),
        *PARAMETERS[-3:],
        _PHASE,
        *_SIDE_CAPACITIES,
    ),
)

WORKS = Dataset(
    "works",
    "One row per project that could be funded. Its changes are in work_changes.",
    unlocks="the choices of `plan works`",
    key=("work_id",),
    columns=(
        Column("work_id", "id", "The work.", required=True),
        Column("title", "text", "The work in words."),
        Column("investment", "number", "What it costs today.", required=True, currency=True),
        Column("life_years", "count", "The years for which it saves.", required=True, at_most=200),
        Column("annual_upkeep", "number", "What it costs at the end of each year.", currency=True),
        Column("requires", "text", "The works that it needs, parted by |."),
        Column("excludes", "text", "The works that cannot go with it, parted by |."),
    ),
)

WORK_CHANGES = Dataset(
    "work_changes",
    "One row per change that a work makes to the network.",
    unlocks="what each of the works does",
    columns=(
        Column("work_id", "id", "The work.", required=True),
        Column("action", "code", "The change.", True, values=("set", "scale", "add", "remove", "replace", "move")),
        Column("component_id", "id", "The component. For set and scale, it can be left to class and feeder."),
        Column("component_class", "id", "For set and scale, the class to change. For add and replace, the new class."),
        Column("feeder_id", "id", "For set and scale, the feeder to change. For add and move, the new feeder."),
        Column("parameter", "text", "For set and scale: a numeric column of components."),
        Column("value", "number", "Its new value, or the factor."),
        Column("load_point_id", "id", "For move: the load point."),
        Column("node", "id", "For move: its new node."),
        Column("from_node", "id", "For add and replace, as in components. So are the columns that follow."),
        Column("to_node", "id", "The other end."),
        Column("role", "code", "What it does.", values=ROLES),
        Column("normally_open", "flag", "Whether it is a tie."),
        Column("length_km", "number", "Length, in km.", measure="length"),
        *(c for c in PARAMETERS if c.name in ("failure_rate", "repair_hours", "switching_hours", "capacity_kw")),
    ),
)

NETWORK_DATASETS = (COMPONENTS, CLASS_DEFAULTS, DAMAGE_CURVES, LOAD_CURVES, SWITCH_CANDIDATES, WORKS, WORK_CHANGES)

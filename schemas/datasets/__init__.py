"""The input datasets."""

from schemas.columns import Column, Dataset, coded
from schemas.datasets.network import GEOMETRY, NETWORK_DATASETS

AREAS = ("urban", "semi_urban", "rural", "rural_dispersed")
VOLTAGES = ("LV", "MV", "HV")
EXCLUSIONS = ("force_majeure", "load_shedding", "rationing", "third_party", "customer", "critical_day", "emergency")
DAY_CLASSES = ("critical", "emergency", "storm_1", "storm_2")
WHO = ("customers", "kva", "customer_id", "load_point_id", "device_id")

INTERRUPTIONS = Dataset(
    "interruptions",
    "One row per group of customers restored together.",
    unlocks="every historical index, major event days and failure rates",
    ledger=True,
    needs_one_of=(("end", "duration_minutes"), WHO),
    spared_by=(
        ("end", ("customers", "customer_minutes")),
        *((name, ("event_id", "cancelled")) for name in ("start", "end", "customers")),
    ),
    ordered=(("start", "end"),),
    dated_by="local_day",
    columns=(
        Column("event_id", "id", "The outage system's ticket. The steps of one restoration share it."),
        Column("start", "instant", "When supply was lost.", required=True),
        Column("end", "instant", "When supply came back. Empty while the interruption is open."),
        Column("duration_minutes", "number", "Elapsed time, in minutes. The end wins over it.", measure="time"),
        Column("customers", "count", "Customers interrupted, as stated."),
        Column("kva", "number", "Installed capacity interrupted, as stated, in kVA.", measure="apparent_power"),
        Column("customer_id", "id", "The one customer who was off."),
        Column("load_point_id", "id", "The load point whose customers were all off."),
        Column("device_id", "id", "The component that opened: all that it feeds was off."),
        Column("feeder_id", "id", "The feeder interrupted."),
        Column("district_id", "id", "The district interrupted. Empty means that of whom the row names."),
        Column("customer_minutes", "number", "As stated, in minutes. Wins over customers x duration.", measure="time"),
        Column("kw", "number", "Load interrupted, as stated, in kW.", measure="power"),
        Column("phase", "id", "The phase or phases interrupted, such as A or ABC."),
        Column("cause", "text", "The cause, in the utility's own words."),
        coded("kind", "Whether the interruption was planned.", "forced", "planned"),
        coded("purpose", "What planned work was for.", "maintenance", "expansion"),
        Column("notice_at", "instant", "When customers were told of planned work."),
        Column("planned_end", "instant", "When planned work was announced to end."),
        coded("origin", "Whether the fault lay in the utility's own network.", "internal", "external"),
        Column(
            "exclusion",
            "code",
            "The ground, if any, on which regulators leave the row out. Indices count it all the same.",
            values=EXCLUSIONS,
        ),
        Column("fault_voltage", "code", "The voltage level of the fault.", values=VOLTAGES, default="MV"),
        Column("component_id", "id", "The component that failed or was worked on."),
        Column("component_class", "id", "That component's class. Wins over the class of component_id."),
        Column(
            "weather",
            "code",
            "Empty means that of its day in weather_days, or else normal.",
            values=("normal", "adverse"),
        ),
        Column("operations", "count", "Reclosing operations in a momentary event. Empty counts as 1."),
        Column("dispatched_at", "instant", "When a crew was sent."),
        Column("arrived_at", "instant", "When the crew arrived."),
        Column("located_at", "instant", "When the fault was found."),
        Column("updated_at", "instant", "When the outage system last changed the record."),
        Column("step_id", "id", 'The row within its ticket, for restates = "rows".'),
        Column(
            "cancelled", "flag", "Whether this version removes the ticket. It needs only event_id.", default="false"
        ),
    ),
)

ADJUSTMENTS = Dataset(
    "adjustments",
    "One row per decision about a ticket. It applies on top of whichever version of the ticket is current.",
    unlocks="corrections and rulings that outlive the next export",
    ledger=True,
    columns=(
        Column("event_id", "id", "The ticket. It can be empty if outage_row is given."),
        Column("field", "code", "The column to change.", required=True, values=tuple(INTERRUPTIONS.column_names[1:])),
        Column("value", "text", "Its new value, in our spelling. Empty clears it."),
        Column("who", "id", "A customer, load point or device: only the rows that name it change. Empty means all."),
        Column("reason", "text", "Why.", required=True),
        Column("author", "text", "Who decided.", required=True),
        coded("ruling", "Only an accepted one applies.", "accepted", "claimed", "refused"),
        Column("event_day", "date", "The local day of the event, where its ticket number was used more than once."),
        Column("made_at", "instant", "When it was decided."),
        Column("outage_file", "text", "With outage_row: the file of the one row that changes."),
        Column("outage_row", "count", "That row, as source_row numbers it. Its copies in other files change too."),
        Column("outage_sha256", "text", "That file's checksum. Empty means its newest version when this row came."),
    ),
    needs_one_of=(("event_id", "outage_row"),),
)

ACCEPTANCES = Dataset(
    "acceptances",
    "One row per decision that the figures stand in spite of a doubt. `gridledger accept` writes it.",
    unlocks="final figures where a doubt cannot be removed",
    ledger=True,
    ordered=(("first_day", "last_day"),),
    columns=(
        Column("doubt_id", "id", "The doubt.", required=True),
        Column("code", "text", "Its kind.", required=True),
        Column("first_day", "date", "The first day that is accepted. Empty means no bound."),
        Column("last_day", "date", "The last day that is accepted. Empty means no bound."),
        Column("reason", "text", "Why.", required=True),
        Column("author", "text", "Who decided.", required=True),
        Column("made_at", "instant", "When it was decided."),
        Column("undone", "flag", "Whether this row takes back the earlier ones of its doubt.", default="false"),
    ),
)

CUSTOMERS = Dataset(
    "customers",
    "One row per version of a customer. A later connected_from ends the version before it.",
    unlocks="customers served by day, and per-customer continuity and penalties",
    ledger=True,
    key=("customer_id", "connected_from"),
    listed_by="customer_id",
    ordered=(("connected_from", "connected_to"),),
    columns=(
        Column("customer_id", "id", "The account or supply point.", required=True),
        Column("load_point_id", "id", "The load point that supplies the customer."),
        Column("feeder_id", "id", "The customer's feeder. Empty means that of the load point."),
        Column("district_id", "id", "The customer's district. Empty means that of the load point, or of the feeder."),
        coded("voltage", "The voltage level of the connection.", *VOLTAGES),
        coded("area", "The kind of area.", *AREAS),
        coded("size", "The size of demand, as the regulator classes it.", "small", "medium", "large"),
        Column("tariff", "id", "The tariff."),
        Column("sector", "id", "The economic sector."),
        Column("municipality", "id", "The municipality."),
        Column("province", "id", "The province."),
        Column("critical", "flag", "Whether this is a critical load, such as a hospital.", default="false"),
        Column("domestic", "flag", "Whether the customer is a household.", default="true"),
        Column("contracted_kw", "number", "Contracted power, in kW.", measure="power"),
        Column("connected_from", "date", "The first day of this version. Empty means always."),
        Column("connected_to", "date", "The last day connected, inclusive. Empty means still connected."),
    ),
)

BILLING = Dataset(
    "billing",
    "One row per bill, or per line of a bill. A month such as 202301 in period_start stands for the whole month.",
    unlocks="energy not supplied from billed load, losses and penalty amounts",
    ledger=True,
    key=("customer_id", "period_start", "bill_line"),
    spared_by=(("period_start", ("period_end", "days")), ("kwh", ("previous_reading", "current_reading"))),
    ordered=(("period_start", "period_end"),),
    dated_by="period_start",
    columns=(
        Column("customer_id", "id", "The account billed.", required=True),
        Column("period_start", "date", "The first day billed.", required=True),
        Column("period_end", "date", "The last day billed, inclusive."),
        Column("kwh", "number", "Energy, in kWh. A line can be negative.", True, measure="energy", signed=True),
        Column(
            "amount",
            "number",
            "Money billed, in the site's currency. Negative in a credit note.",
            signed=True,
            currency=True,
        ),
        Column("billed_kw", "number", "Power billed, in kW.", measure="power"),
        Column("wires_charge", "number", "The part of the bill for the network (VRC).", signed=True, currency=True),
        Column("bill_line", "id", "Tells the lines of one bill apart: a meter, a register or a document."),
        Column("days", "count", "Days billed, as stated. With one of the two dates, it gives the other."),
        Column("previous_reading", "number", "The meter's register at the start, in kWh.", measure="energy"),
        Column("current_reading", "number", "At the end. The two readings fill an empty kwh.", measure="energy"),
        Column("multiplier", "number", "The meter's constant, by which the readings are multiplied. Empty means 1."),
    ),
)

FEEDERS = Dataset(
    "feeders",
    "One row per feeder.",
    unlocks="indices per feeder and substation",
    key=("feeder_id",),
    listed_by="feeder_id",
    columns=(
        Column("feeder_id", "id", "The feeder.", required=True),
        Column("source_node", "id", "The network node at which the feeder is supplied."),
        Column("voltage_kv", "number", "The voltage between phases at the source, in kV."),
        Column("substation", "id", "The substation that supplies it."),
        Column("district_id", "id", "Its district."),
        coded("area", "The kind of area.", *AREAS),
        Column("customers", "count", "Customers served."),
        Column("kva", "number", "Installed capacity, in kVA.", measure="apparent_power"),
        Column(
            "source_voltage_pu", "number", "The source's voltage as a share of voltage_kv. Empty means 1.", at_most=2
        ),
        GEOMETRY,
    ),
)

LOAD_POINTS = Dataset(
    "load_points",
    "One row per point of supply, usually a distribution transformer.",
    unlocks="customers, kVA and load for rows that name a load point or a device, and indices per phase",
    key=("load_point_id",),
    listed_by="load_point_id",
    columns=(
        Column("load_point_id", "id", "The load point.", required=True),
        Column("feeder_id", "id", "Its feeder."),
        Column("district_id", "id", "Its district. Empty means that of the feeder."),
        Column("node", "id", "The network node at which it is connected."),
        Column("phase", "id", "The phase or phases that supply it, such as A or ABC."),
        Column("customers", "count", "Customers served."),
        Column("kva", "number", "Installed capacity, in kVA.", measure="apparent_power"),
        Column("average_kw", "number", "Mean load, in kW.", measure="power"),
        Column("peak_kw", "number", "Peak load, in kW.", measure="power"),
        Column("sector", "id", "The economic sector.", default="all"),
        Column("area", "code", "The kind of area. Empty means that of most of its customers.", values=AREAS),
        Column("municipality", "id", "The municipality, likewise."),
        Column("province", "id", "The province, likewise."),
        GEOMETRY,
    ),
)

DISTRICTS = Dataset(
    "districts",
    "One row per district: any group of customers that the site names, such as a town or a category of feeder.",
    unlocks="the limits of each district, and its customers where no other dataset gives them",
    key=("district_id",),
    listed_by="district_id",
    columns=(
        Column("district_id", "id", "The district.", required=True),
        Column("customers", "count", "Customers served."),
        Column("saidi_limit_minutes", "number", "The limit on its yearly SAIDI, in minutes.", measure="time"),
        Column("saifi_limit", "number", "The limit on its yearly SAIFI."),
    ),
)

SPECIAL_DAYS = Dataset(
    "special_days",
    "One row per day that a regulator treats apart. An interruption takes the class of the day on which it starts.",
    unlocks="critical days, emergencies and storm categories, for the packs that have them",
    key=("day", "district_id", "class"),
    columns=(
        Column("day", "date", "The local day.", required=True),
        Column("district_id", "id", "The district in which the day is special. Empty means all."),
        Column("class", "code", "What kind of day it is.", required=True, values=DAY_CLASSES),
    ),
)

WEATHER_DAYS = Dataset(
    "weather_days",
    "One row per day of weather in the utility's area.",
    unlocks="failure rates in normal and in adverse weather",
    key=("day",),
    columns=(
        Column("day", "date", "The local day.", required=True),
        Column("gust_kmh", "number", "The strongest gust, in km/h.", measure="speed", at_most=500),
        Column("rain_mm", "number", "The day's rain, in mm.", measure="depth", at_most=2000),
    ),
    needs_one_of=(("gust_kmh", "rain_mm"),),
)

ENERGY_RECEIVED = Dataset(
    "energy_received",
    "One row per meter and period of energy that entered the network. A month such as 202301 is accepted.",
    unlocks="losses",
    key=("meter_id", "feeder_id", "period_start"),
    ordered=(("period_start", "period_end"),),
    columns=(
        Column("meter_id", "id", "The boundary meter, where there are several."),
        Column("feeder_id", "id", "The feeder that it supplies, if only one."),
        Column("period_start", "date", "The first day metered.", required=True),
        Column("period_end", "date", "The last day metered, inclusive."),
        Column("kwh", "number", "Net energy received, in kWh.", True, measure="energy", signed=True),
    ),
)

LOAD_SHAPES = Dataset(
    "load_shapes",
    "One row per tariff and hour of the day. An hour that is not given has the factor 1.",
    unlocks="the hourly factor K of Argentina's formula",
    key=("tariff", "hour"),
    columns=(
        Column("tariff", "id", "The tariff. Empty means every customer whose tariff has no row for that hour."),
        Column("hour", "count", "The local hour, 0 to 23.", required=True, at_most=23),
        Column("factor", "number", "The load in that hour over the mean load.", required=True),
    ),
)

DATASETS = {
    dataset.name: dataset
    for dataset in (
        INTERRUPTIONS,
        CUSTOMERS,
        BILLING,
        FEEDERS,
        LOAD_POINTS,
        DISTRICTS,
        SPECIAL_DAYS,
        WEATHER_DAYS,
        *NETWORK_DATASETS,
        ENERGY_RECEIVED,
        LOAD_SHAPES,
        ADJUSTMENTS,
        ACCEPTANCES,
    )
}

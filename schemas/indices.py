"""Each index: its ratio, its unit and its names. The SQL, `explain`, the filing and the predictor all read it here."""

from dataclasses import dataclass

from schemas.columns import Column

CUSTOMERS, KVA, LOAD_POINTS = "customers_served", "kva_installed", "load_points_installed"
_AFFECTED, _TIME = "customers_affected", "observed_minutes"
_INTERRUPTIONS, _MINUTES = "customer_interruptions", "customer_minutes"


@dataclass(frozen=True)
class Index:
    """numerator x factor, over each divisor in turn. They are columns of the table indices."""

    name: str
    unit: str | None
    numerator: str
    divisors: tuple[str, ...]
    meaning: str
    factor: int = 1
    # It is one minus that ratio.
    complement: bool = False
    # Its name in Latin America, where a duration is in hours.
    alias: str | None = None

    @property
    def column(self) -> str:
        return f"{self.name}_{self.unit}" if self.unit else self.name

    @property
    def declared(self) -> Column:
        return Column(self.column, "number", self.meaning)


# In the order of the table's columns.
_ALL = (
    Index("saifi", None, _INTERRUPTIONS, (CUSTOMERS,), "Sustained interruptions per customer served."),
    Index("saidi", "minutes", _MINUTES, (CUSTOMERS,), "Minutes of sustained interruption per customer served."),
    Index("caidi", "minutes", _MINUTES, (_INTERRUPTIONS,), "Minutes per customer interruption."),
    Index("caifi", None, _INTERRUPTIONS, (_AFFECTED,), "Sustained interruptions per customer affected."),
    Index("ctaidi", "minutes", _MINUTES, (_AFFECTED,), "Minutes of interruption per customer affected."),
    Index("asai", None, _MINUTES, (CUSTOMERS, _TIME), "The share of observed time with supply: 1 - asui.",
          complement=True),
    Index("asui", None, _MINUTES, (CUSTOMERS, _TIME),
          "The share of observed time without supply: SAIDI / observed minutes."),
    Index("asifi", None, "kva_interrupted", (KVA,), "kVA interrupted / kVA installed (FMIK).", alias="fmik"),
    Index("asidi", "minutes", "kva_minutes", (KVA,), "kVA-minutes / kVA installed (TTIK), in minutes.", alias="ttik"),
    Index("fmit", None, "load_points_interrupted", (LOAD_POINTS,), "Load points interrupted / load points installed."),
    Index("ttit", "minutes", "load_point_minutes", (LOAD_POINTS,), "Minutes of interruption per load point installed."),
    Index("tieped", "minutes", "ens_kwh", ("kw_demanded",), "kW-minutes interrupted / kW demanded, in minutes.",
          factor=60),
    Index("maifi", None, "momentary_operations", (CUSTOMERS,),
          "Momentary interruptions, counting each reclosing, per customer served."),
    Index("maifi_e", None, "momentary_events", (CUSTOMERS,), "Momentary events per customer served."),
    Index("ens", "kwh", "ens_kwh", (), "Energy not supplied, in kWh."),
    Index("aens", "kwh", "ens_kwh", (CUSTOMERS,), "Energy not supplied per customer served, in kWh."),
    Index("acci", "kwh", "ens_kwh", (_AFFECTED,), "Energy not supplied per customer affected, in kWh."),
)  # fmt: skip
INDICES = {index.column: index for index in _ALL}
BY_NAME = {name: index for index in _ALL for name in (index.name, index.alias) if name} | INDICES


@dataclass(frozen=True)
class PackIndex:
    """An index over the rows that a pack counts."""

    index: Index
    # The column that holds its numerator, in regulation_trail and in a filing's counted_interruptions.
    summed: str
    filed: str
    # planned: of the work that a pack keeps apart. normalised: after the largest half-hours are cut down.
    variant: str | None = None

    @property
    def indicator(self) -> str:
        return f"{self.variant}_{self.index.column}" if self.variant else self.index.column

    @property
    def divisor(self) -> str:
        return self.index.divisors[0]


PACK_INDICES = {
    one.indicator: one
    for one in (
        PackIndex(BY_NAME["saifi"], "customers", "counted_customers"),
        PackIndex(BY_NAME["saidi"], "customer_minutes", "counted_customer_minutes"),
        PackIndex(BY_NAME["asifi"], "kva", "counted_kva"),
        PackIndex(BY_NAME["asidi"], "kva_minutes", "counted_kva_minutes"),
        PackIndex(BY_NAME["saidi"], "planned_customer_minutes", "counted_planned_minutes", "planned"),
        PackIndex(BY_NAME["saifi"], "normalised_customers", "normalised_customers", "normalised"),
        PackIndex(BY_NAME["saidi"], "normalised_customer_minutes", "normalised_customer_minutes", "normalised"),
    )
}


def _mean(name: str, figure: str) -> tuple[str, str, int]:
    index = BY_NAME[name]
    return figure, {CUSTOMERS: "customers", KVA: "kva"}[index.divisors[0]], 60 if index.unit == "minutes" else 1


# A predicted index is a mean over load points: of which yearly figure, with which weight, and times what.
PREDICTED_MEANS = {
    "saifi": _mean("saifi", "rate"),
    "saidi_minutes": _mean("saidi", "hours"),
    "asifi": _mean("asifi", "rate"),
    "asidi_minutes": _mean("asidi", "hours"),
    "maifi": _mean("maifi", "momentary_rate"),
    "planned_saifi": _mean("saifi", "planned_rate"),
    "planned_saidi_minutes": _mean("saidi", "planned_hours"),
}

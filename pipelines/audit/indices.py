"""The records and arithmetic behind an index."""

from dataclasses import dataclass

from pipelines.audit.adjustments import adjustments_of
from pipelines.audit.doubts import doubts_of
from pipelines.audit.reader import Trail, caveat_of, confirm, number, records, subject_name
from pipelines.runtime.console import Block
from schemas.errors import InputError, suggestion
from schemas.periods import Period
from warehouse.engine.connection import Connection


@dataclass(frozen=True)
class Index:
    """The sum of a column of index_trail, over each divisor: another such sum, or a column of indices."""

    column: str
    numerator: str
    divisors: tuple[str, ...] = ()
    factor: int = 1
    # The published column is in minutes, and this name is customarily in hours.
    in_hours: bool = False
    complement: bool = False


_SERVED, _KVA, _POINTS = "customers_served", "kva_installed", "load_points_installed"
INDICES = {
    "saifi": Index("saifi", "customer_interruptions", (_SERVED,)),
    "saidi": Index("saidi_minutes", "customer_minutes", (_SERVED,)),
    "caidi": Index("caidi_minutes", "customer_minutes", ("customer_interruptions",)),
    "caifi": Index("caifi", "customer_interruptions", ("customers_affected",)),
    "ctaidi": Index("ctaidi_minutes", "customer_minutes", ("customers_affected",)),
    "asui": Index("asui", "customer_minutes", (_SERVED, "observed_minutes")),
    "asai": Index("asai", "customer_minutes", (_SERVED, "observed_minutes"), complement=True),
    "asifi": Index("asifi", "kva_interrupted", (_KVA,)),
    "asidi": Index("asidi_minutes", "kva_minutes", (_KVA,)),
    "fmik": Index("asifi", "kva_interrupted", (_KVA,)),
    "ttik": Index("asidi_minutes", "kva_minutes", (_KVA,), in_hours=True),
    "fmit": Index("fmit", "load_points_interrupted", (_POINTS,)),
    "ttit": Index("ttit_minutes", "load_point_minutes", (_POINTS,)),
    "tieped": Index("tieped_minutes", "ens_kwh", ("kw_demanded",), factor=60),
    "maifi": Index("maifi", "momentary_operations", (_SERVED,)),
    "maifi_e": Index("maifi_e", "momentary_events", (_SERVED,)),
    "ens": Index("ens_kwh", "ens_kwh"),
    "aens": Index("aens_kwh", "ens_kwh", (_SERVED,)),
    "acci": Index("acci_kwh", "ens_kwh", ("customers_affected",)),
}
INDICES |= {index.column: index for index in INDICES.values() if not index.in_hours}
_CELL = "scope = ? and scope_id = ? and period_kind = ? and period_start = ? and basis = ?"
_SOURCES = {_SERVED: "customers_source", _KVA: "kva_source"}


def utility_period(db: Connection, named: Period | None) -> Period:
    """By the utility's years. Default: the latest complete one."""
    years = records(db, "from indices where period_kind = 'year' order by complete desc, period_start desc limit 1")
    if not years:
        raise InputError("The release has no indices. Deliver interruptions, and run again.")
    start = years[0]["period_start"]
    return named.with_years_from(start.month) if named else Period("year", start, start.month)


def explain_index(
    db: Connection, name: str, scope: str, scope_id: str, period: Period | None, basis: str, limit: int | None
) -> list[Block]:
    index, period = INDICES[name], utility_period(db, period)
    cell = (scope, scope_id, period.kind, period.start, basis)
    if not (found := records(db, f"from indices where {_CELL}", *cell)):
        known = [row["scope_id"] for row in records(db, "select distinct scope_id from indices where scope = ?", scope)]
        if scope_id not in known:
            raise InputError(f"The release has no {scope} {scope_id}. {suggestion(scope_id, known)}")
        raise InputError(f"No day of {period} was observed. Choose another --period.")
    published, sums = (
        found[0],
        [index.numerator] + (["customer_interruptions"] if index.column == "caidi_minutes" else []),
    )
    trail = Trail(records(db, f"from index_trail where {_CELL}", *cell), sums)
    symbols, figures, value = index.numerator, number(trail.total(index.numerator)), trail.total(index.numerator)
    if index.factor != 1:
        symbols, figures, value = f"{symbols} * {index.factor}", f"{figures} * {index.factor}", value * index.factor
    for divisor in index.divisors:
        by = trail.total(divisor) if divisor in sums else published[divisor]
        symbols, figures, value = f"{symbols} / {divisor}", f"{figures} / {number(by)}", value / by if by else 0
    if index.complement:
        symbols, figures, value = f"1 - {symbols}", f"1 - {figures}", 1 - value
    result = published[index.column]
    if result is not None:
        confirm(name, value, result)
    hours = f" minutes = {number(result / 60)} hours" if index.in_hours and result is not None else ""
    who = subject_name(scope, scope_id)
    title = f"{name.upper()} of {who} in {period}, basis {basis}, by IEEE 1366"
    served = [
        f"{divisor} is {number(published[divisor])}, from {published[_SOURCES[divisor]] or 'nowhere'}."
        for divisor in _SOURCES
        if divisor in index.divisors
    ]
    return [
        title + ("" if published["complete"] else " (the period is incomplete)"),
        "",
        *trail.blocks(db, limit),
        *adjustments_of(db, trail, period, scope, scope_id),
        *doubts_of(db, period, scope, scope_id, None),
        "",
        *served,
        f"{index.column} = {symbols} = {figures} = {number(result)}{hours}",
        *caveat_of(published),
    ]

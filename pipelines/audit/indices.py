"""The records and arithmetic behind an index."""

from pipelines.audit.adjustments import adjustments_of
from pipelines.audit.doubts import doubts_of
from pipelines.audit.reader import Question, Trail, caveat_of, confirm, number, records, subject_name
from pipelines.runtime.console import Block
from schemas.errors import InputError, suggestion
from schemas.indices import BY_NAME, CUSTOMERS, KVA
from schemas.periods import Period
from schemas.tables.trails import INDEX_TRAIL
from warehouse.engine.connection import Connection

_CELL = "scope = ? and scope_id = ? and period_kind = ? and period_start = ? and basis = ?"
_SOURCES = {CUSTOMERS: "customers_source", KVA: "kva_source"}


def utility_period(db: Connection, named: Period | None) -> Period:
    """By the utility's years. Default: the latest complete one."""
    years = records(db, "from indices where period_kind = 'year' order by complete desc, period_start desc limit 1")
    if not years:
        raise InputError("The release has no indices. Deliver interruptions, and run again.")
    start = years[0]["period_start"]
    return named.with_years_from(start.month) if named else Period("year", start, start.month)


def explain_index(db: Connection, question: Question) -> list[Block]:
    scope, scope_id = question.subject("feeder", "district", "substation", "phase")
    name, basis = question.figure, question.basis
    index, period = BY_NAME[name], utility_period(db, question.period)
    cell = (scope, scope_id, period.kind, period.start, basis)
    if not (found := records(db, f"from indices where {_CELL}", *cell)):
        known = [row["scope_id"] for row in records(db, "select distinct scope_id from indices where scope = ?", scope)]
        if scope_id not in known:
            raise InputError(f"The release has no {scope} {scope_id}. {suggestion(scope_id, known)}")
        raise InputError(f"No day of {period} was observed. Choose another --period.")
    published = found[0]
    sums = [index.numerator, *(divisor for divisor in index.divisors if divisor in INDEX_TRAIL.column_names)]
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
    in_hours = name == index.alias and index.unit == "minutes"
    hours = f" minutes = {number(result / 60)} hours" if in_hours and result is not None else ""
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
        *trail.blocks(db, question.rows_shown),
        *adjustments_of(db, trail, period, scope, scope_id),
        *doubts_of(db, period, scope, scope_id, None),
        "",
        *served,
        f"{index.column} = {symbols} = {figures} = {number(result)}{hours}",
        *caveat_of(published),
    ]

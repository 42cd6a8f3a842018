"""The records and arithmetic behind a pack's own indices, and behind its incentive."""

from collections.abc import Iterator

from pipelines.audit.adjustments import adjustments_of
from pipelines.audit.doubts import doubts_of
from pipelines.audit.reader import (
    Question,
    Record,
    Trail,
    caveat_of,
    clock,
    confirm,
    money,
    number,
    records,
    subject_name,
)
from pipelines.runtime.console import Block, Grid
from schemas.errors import InputError, suggestion
from schemas.indices import PACK_INDICES
from schemas.plurals import counted
from warehouse.engine.connection import Connection
from warehouse.release.releases import Release
from warehouse.release.years import period_under

_VERDICTS = {True: "is exceeded", False: "is not exceeded", None: "cannot be judged"}
_INDEX = """from regulation_indices where regulation = ? and scope = ? and scope_id = ? and indicator = ?
    order by period_kind = 'year' desc, complete desc, period_start desc"""
_SUMS = ", ".join(f"sum({one.summed}) as {one.summed}" for one in PACK_INDICES.values())
_TRAIL = f"""select
        row_id, treatment, event_id, source_file, source_sheet, source_row, started_at, ended_at,
        min(merged_into) as merged_into, {_SUMS}
    from regulation_trail where regulation = $1 and local_day between $2 and $3
        and case $4 when 'district' then district_id = $5 when 'feeder' then feeder_id = $5 else true end
    group by all order by row_id, treatment"""
_CUT_DOWN = """from normalised_half_hours where regulation = ? and indicator = ? and starts_at::date between ? and ?
    and normalised_value < value order by value desc"""
_LIMIT = """from compliance where regulation = ? and level = ? and subject_id = ? and period_start = ?
    and period_end = ? and indicator in (?, ?) and limit_value is not null"""


def indicators_by_name(release: Release) -> dict[str, tuple[str, str | None]]:
    """Each name that a user may type. A regulator's own name, such as dec, also says which regulation is meant."""
    plain = {name: indicator for indicator in PACK_INDICES for name in (indicator, indicator.removesuffix("_minutes"))}
    own = {
        name.lower(): (plain[index], pack["name"])
        for pack in reversed(release.manifest["regulations"])
        for index, name in pack["names"].items()
        if index in plain
    }
    return own | {name: (indicator, None) for name, indicator in plain.items()}


def _chosen_pack(db: Connection, regulation: str | None, table: str, indicator: str | None = None) -> str:
    having = records(db, f"select distinct regulation from {table} where $1 is null or indicator = $1", indicator)
    known = sorted(row["regulation"] for row in having)
    if not known:
        raise InputError(f"No pack of the release has {indicator or 'an incentive'}. `gridledger packs` lists them.")
    if regulation not in known and (regulation or len(known) > 1):
        raise InputError(f"Choose a pack that has it, with --regulation. {suggestion(regulation or '', known)}")
    return regulation or known[0]


def _half_hours(db: Connection, index: Record, limit: int | None) -> Iterator[Block]:
    days = (index["period_start"], index["period_end"])
    if cut := records(db, _CUT_DOWN, index["regulation"], index["indicator"], *days):
        yield from ("", f"The pack cuts down {counted(len(cut), 'half-hour')} in a run above the boundary:")
        lines = [[clock(one["starts_at"]), one["value"], one["largest_run"], one["normalised_value"]] for one in cut]
        yield Grid(["Half-hour from", "value", "largest run", "normalised"], lines[:limit])


def explain_pack_index(release: Release, db: Connection, indicator: str, question: Question) -> Iterator[Block]:
    """With no period, the latest complete year."""
    scope, scope_id = question.subject("feeder", "district")
    named, limit = question.period, question.rows_shown
    regulation = _chosen_pack(db, question.regulation, "regulation_indices", indicator)
    if not (found := records(db, _INDEX, regulation, scope, scope_id, indicator)):
        known = records(db, "select distinct scope_id from regulation_indices where scope = ?", scope)
        hint = suggestion(scope_id, [row["scope_id"] for row in known])
        raise InputError(f"{regulation} has no {indicator} for the {scope} {scope_id}. {hint}")
    periods = {period_under(release, regulation, row["period_kind"], row["period_start"]): row for row in found}
    period = named.with_years_from(release.year_starts[regulation]) if named else next(iter(periods))
    if (index := periods.get(period)) is None:
        raise InputError(f"{regulation} has no index for {period}. Choose a month or a year in which it applies.")
    column, served = PACK_INDICES[indicator].summed, PACK_INDICES[indicator].divisor
    trail = Trail(records(db, _TRAIL, regulation, period.start, period.end, scope, scope_id), [column])
    confirm(indicator, trail.total(column), index["numerator"])
    incomplete = "" if index["complete"] else " (incomplete)"
    yield f"{indicator} of {subject_name(scope, scope_id)} in {period}, as {regulation} counts it{incomplete}"
    yield from ("", *trail.blocks(db, limit), *adjustments_of(db, trail, period, scope, scope_id))
    yield from doubts_of(db, period, scope, scope_id, regulation)
    yield from _half_hours(db, index, limit)
    figures = f"{number(index['numerator'])} / {number(index['denominator'])}"
    hours = f" minutes = {number(index['value'] / 60)} hours" if "minutes" in indicator and index["value"] else ""
    yield from ("", f"{indicator} = {column} / {served} = {figures} = {number(index['value'])}{hours}")
    yield from caveat_of(index)
    cell = (regulation, scope, scope_id, period.start, period.end, indicator, indicator.removesuffix("_minutes"))
    for row in records(db, _LIMIT, *cell):
        yield f"The limit is {number(row['limit_value'])}, and {_VERDICTS[row['exceeded']]}."


def explain_incentive(release: Release, db: Connection, question: Question) -> Iterator[Block]:
    """With no period, the latest year."""
    question.subject()
    named, regulation = question.period, _chosen_pack(db, question.regulation, "incentives")
    parts = records(db, "from incentives where regulation = ? order by period_start, part = 'total', part", regulation)
    years = {period_under(release, regulation, "year", part["period_start"]): None for part in parts}
    if not (chosen := [year for year in years if year.meets(named)] if named else list(years)[-1:]):
        raise InputError(f"{regulation} has no incentive for {named}. Choose another --period.")
    yield from (f"== {regulation}: the incentive of {chosen[0]}. A reward is positive.", "")
    for part in (one for one in parts if one["period_start"] == chosen[0].start):
        yield f"{part['part']} = {part['formula']} = {money(part['amount'], part['currency'])}"
        if part["indicator"]:
            district = f" --district {part['scope_id']!r}" if part["scope"] == "district" else ""
            asked = f"{part['indicator']}{district} --regulation {regulation} --period {chosen[0].start.year}"
            yield f"  The rows behind the result: gridledger explain SITE {asked}"
        elif part["provisional"]:
            yield f"Provisional: {part['caveat']}."

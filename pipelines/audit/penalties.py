"""The records and arithmetic behind a pack's judgement of one customer, one area or the system."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from pipelines.audit.adjustments import adjustments_of
from pipelines.audit.doubts import doubts_of
from pipelines.audit.payments import payment_blocks, payment_rules, unearned
from pipelines.audit.reader import (
    Question,
    Record,
    Trail,
    caveat_of,
    clock,
    confirm,
    money,
    number,
    place,
    records,
    refuse_unknown_customer,
    subject_name,
)
from pipelines.audit.spans import spans_under_pack
from pipelines.report.words import COUNTING_INDICATORS
from pipelines.runtime.console import Block, Grid
from schemas.datasets import VOLTAGES
from schemas.errors import InputError, suggestion
from schemas.packs import Pack
from schemas.packs.entries import INDICATORS
from schemas.periods import Period
from warehouse.engine.connection import Connection
from warehouse.release.releases import Release

_CASE = "regulation = $1 and level = $2 and subject_id = $3 and period_start = $4"
_CASES = """
    select distinct regulation, period_start, period_end, period_kind, title, checked_against
    from (
        select regulation, period_start, period_end from compliance where level = $1 and subject_id = $2
        union
        select regulation, period_start, null from penalty_trail
        where level = 'customer' and level = $1 and subject_id = $2
    )
    join regulations using (regulation)
    where coalesce(applies_to >= period_start, true)
    qualify row_number() over (partition by regulation, period_start order by applies_from nulls first, period_end) = 1
    order by regulation, period_start"""
_BILL_FILES = f"""
    select source_file, count(*) as bills, sum(kwh) as kwh from bill_trail where {_CASE} group by all order by all"""
_PAID_SPANS = f"""
    select paid.*, source_file, source_sheet, source_row
    from (from penalties where {_CASE}) as penalty
    join penalised_spans as paid using (regulation, period_start, cohort)
    join interruptions using (row_id)
    where (paid.tariff, paid.interruptions_limit, paid.hours_limit)
        is not distinct from (penalty.tariff, penalty.interruptions_limit, penalty.hours_limit)
    order by penalised_from"""


@dataclass(frozen=True)
class _Case:
    db: Connection
    regulation: str
    level: str
    subject_id: str
    period_start: date
    # The regulator's own name for each indicator that has one.
    names: dict[str, str]

    def named(self, indicator: str, label: str) -> str:
        return f"{label} [{self.names[indicator]}]" if indicator in self.names else label

    def rows(self, sql: str) -> list[Record]:
        return records(self.db, sql, self.regulation, self.level, self.subject_id, self.period_start)

    def trail(self) -> Trail:
        lines = self.rows(f"from penalty_trail where {_CASE} order by indicator")
        rows: dict[int, Record] = {}
        for line in lines:
            rows.setdefault(line["row_id"], line)[line["indicator"]] = line["contribution"]
        return Trail(list(rows.values()), sorted({line["indicator"] for line in lines}, key=_counts_first))

    def customer(self, trail: Trail) -> Iterator[Block]:
        found = records(
            self.db,
            """select customers.*, continuity.* from customer_continuity as continuity
            left join customers on row_id = customer_row_id
            where regulation = ? and continuity.customer_id = ? and continuity.period_start = ?""",
            *(self.regulation, self.subject_id, self.period_start),
        )
        for row in found:
            for name in ("interruptions", "hours"):
                confirm(name, trail.total(name), row[name])
            if row["row_id"]:
                yield f"The customer is {row['voltage']}, {row['area']} and {row['size']}: customers/{place(row)}."
            for what, value, limit in (
                ("Interruptions (N)", "interruptions", "interruptions_limit"),
                ("Hours (D)", "hours", "hours_limit"),
                ("Longest, in hours", "longest_hours", "longest_limit"),
            ):
                against = "" if row[limit] is None else f", limit {number(row[limit])}"
                yield f"{self.named(value, what)}: {number(row[value])}{against}"
        exceeded = self.rows(f"from compliance where {_CASE} order by indicator")
        over = [self.named(row["indicator"], row["indicator"]) for row in exceeded]
        limits = [row[name] for row in found for name in ("interruptions_limit", "hours_limit", "longest_limit")]
        if limits and limits.count(None) == len(limits):
            yield "The pack sets no limit for this customer."
        elif limits or not self.rows(f"from penalties where {_CASE}"):
            yield f"Exceeded: {', '.join(over)}." if over else "No limit is exceeded."

    def area(self, trail: Trail) -> Iterator[Block]:
        rows = sorted(self.rows(f"from compliance where {_CASE}"), key=lambda row: _counts_first(row["indicator"]))
        for row in rows:
            if row["numerator"] is not None:
                confirm(row["indicator"], trail.total(row["indicator"]), row["value"])
        names = ("indicator", "numerator", "denominator", "value", "limit_value", "exceeded", "note")
        yield Grid(names, [[row[name] for name in names] for row in rows])

    def bills(self, penalty: Record) -> Iterator[Block]:
        """A customer's one by one, and an area's by file."""
        if self.level == "customer":
            bills = self.rows(f"from bill_trail where {_CASE} order by bill_from")
            bills = [bill | {"source_file": place(bill)} for bill in bills]
            facts = ["source_file", "bill_from", "bill_to", "days", "billed_kw"]
        else:
            bills, facts = self.rows(_BILL_FILES), ["source_file", "bills"]
        sums = [name for name in ("kwh", "amount", "wires_charge") if any(b.get(name) is not None for b in bills)]
        totals = [sum(bill[name] or 0 for bill in bills) for name in sums]
        confirm("the energy billed", totals[0] if totals else None, penalty["billed_kwh"])
        voltages = penalty["billed_voltages"] or VOLTAGES
        whose = f" of {' and '.join(voltages)} customers" if len(voltages) < len(VOLTAGES) else ""
        days = f"{whose} from {penalty['billed_from']} to {penalty['billed_to']}"
        yield f"Bills{days}, as in bill_trail:" if bills else f"There is no bill{days}."
        if bills:
            lines = [[bill[name] for name in facts + sums] for bill in bills]
            yield Grid(facts + sums, [*lines, ["Total", *[None] * (len(facts) - 1), *totals]])

    def penalty(self, rules: dict[str, str]) -> Iterator[Block]:
        if not (penalties := self.rows(f"from penalties where {_CASE}")):
            yield from unearned(rules)
        for penalty in penalties:
            if paid := self.rows(_PAID_SPANS):
                lines = [[place(p), clock(p["penalised_from"]), p["minutes"], p["shaped_minutes"]] for p in paid]
                total = ["Total", "", *(sum(p[name] for p in paid) for name in ("minutes", "shaped_minutes"))]
                yield from ("", Grid(["Span begun by", "Paid from", "minutes", "minutes * K"], [*lines, total]))
            if penalty["billed_from"]:
                yield from ("", *self.bills(penalty))
            yield from ("", *payment_blocks(self.db, penalty, rules))
            yield f"Penalty = {penalty['formula']} = {money(penalty['amount'], penalty['currency'])}"
            yield from caveat_of(penalty)


def customer_figures(release: Release) -> dict[str, str]:
    """The regulators' names for a customer's figures and payments, such as dic or dicri, each with its regulation."""
    return {
        name.lower(): pack.name
        for pack in reversed(release.packs)
        for name in (
            *(own for indicator, own in pack.names.items() if indicator in INDICATORS["customer"]),
            *(payment.name for payment in pack.interruption_payments),
        )
    }


def _judging_block(packs: list[Pack], regulation: str, period_start: date) -> Pack:
    """The first of the regulation's blocks that has not ended when the period starts."""
    blocks = (pack for pack in packs if pack.name == regulation and (pack.applies_to or date.max) >= period_start)
    return min(blocks, key=lambda pack: pack.applies_from or date.min)


def _counts_first(indicator: str) -> tuple[bool, str]:
    return indicator not in COUNTING_INDICATORS, indicator


def _refuse_unknown(db: Connection, level: str, subject_id: str, regulation: str | None) -> None:
    packs = [row["regulation"] for row in records(db, "from regulations")]
    if not packs:
        raise InputError("The release has no regulation. Add a [[regulation]] block to the settings, and run again.")
    if regulation and regulation not in packs:
        raise InputError(f"The release has no regulation {regulation}. {suggestion(regulation, packs)}")
    if level == "customer":
        refuse_unknown_customer(db, subject_id)
        return
    limited = records(db, "select distinct subject_id from compliance where level = ?", level)
    if subject_id not in (known := [row["subject_id"] for row in limited]):
        hint = suggestion(subject_id, known) if known else "Choose --customer, --feeder, --district or --zone."
        raise InputError(f"No pack sets a limit for the {level} {subject_id}. {hint}")


def _judged(release: Release, case: Record) -> Period:
    """A pack that goes by the month can judge districts by the year."""
    start, year_starts = case["period_start"], release.year_starts[case["regulation"]]
    if case["period_end"]:
        return Period.between(start, case["period_end"], year_starts)
    return Period(case["period_kind"], start, year_starts)


def explain_penalty(release: Release, db: Connection, question: Question) -> Iterator[Block]:
    """With no period, those that have a penalty; failing that, the latest."""
    level, subject_id = question.subject("customer", "feeder", "district", "zone")
    period, regulation, limit = question.period, question.regulation, question.rows_shown
    _refuse_unknown(db, level, subject_id, regulation)
    cases = [case for case in records(db, _CASES, level, subject_id) if regulation in (None, case["regulation"])]
    if period:
        cases = [case for case in cases if _judged(release, case).meets(period)]
    else:
        owed = records(db, "from penalties where level = ? and subject_id = ?", level, subject_id)
        keys = {(row["regulation"], row["period_start"]) for row in owed}
        latest = {case["regulation"]: case for case in cases}.values()
        cases = [case for case in cases if (case["regulation"], case["period_start"]) in keys] or list(latest)
    who = subject_name(level, subject_id)
    if not cases:
        yield f"No pack counts an interruption of {who}{f' in {period}' if period else ''}, so nothing is owed."
        yield from adjustments_of(db, Trail([], []), period, level, subject_id)
        yield from doubts_of(db, period, level, subject_id, regulation)
    packs = release.packs
    for found in cases:
        pack = _judging_block(packs, found["regulation"], found["period_start"])
        case = _Case(db, pack.name, level, subject_id, found["period_start"], dict(pack.names.items()))
        trail = case.trail()
        judged = _judged(release, found)
        yield f"== {case.regulation}: {who} in {judged}"
        yield f"{found['title'] or 'Own pack'}. Checked against: {found['checked_against']}"
        yield from ("", *trail.blocks(db, limit), *adjustments_of(db, trail, judged, level, subject_id))
        yield from (*doubts_of(db, judged, level, subject_id, case.regulation), "")
        if level == "customer":
            yield from spans_under_pack(db, case.regulation, subject_id, judged)
        yield from case.customer(trail) if level == "customer" else case.area(trail)
        rules = payment_rules(pack) if level == "customer" else {}
        yield from (*case.penalty(rules), "")

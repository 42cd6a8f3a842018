"""The few lines that end a run."""

from datetime import date

from pipelines.nightly import Outcome
from pipelines.runtime.console import Block, Grid
from schemas.periods import Period
from schemas.plurals import counted
from warehouse.engine.connection import Connection
from warehouse.release.releases import Release

_YEARS_SHOWN = 4
_FINDINGS_SHOWN = 8
_MESSAGE_CHARACTERS = 200


def _rows(db: Connection) -> Grid:
    counts = db.sql(
        """select dataset, count(*), sum(rows_read), sum(rows_current), sum(rows_rejected), sum(rows_superseded),
            sum(rows_duplicate), sum(rows_skipped)
        from (from deliveries union all from reference_files) group by 1 order by dataset != 'interruptions', 1"""
    )
    headers = ["Rows of", "files", "read", "current", "rejected", "restated", "duplicate", "skipped"]
    return Grid(headers, counts.fetchall())


def _year(start: date, is_whole: bool, is_provisional: bool) -> str:
    mark = " (provisional)" if is_provisional else ""
    return f"{Period('year', start)}{mark if is_whole else ' (part)'}"


def _indices(db: Connection) -> Grid:
    years = db.execute(
        """select period_start, every.complete, every.provisional, round(every.saifi, 3),
            round(every.saidi_minutes, 2), round(every.caidi_minutes, 2), round(calm.saidi_minutes, 2),
            round(every.asifi, 3), round(every.asidi_minutes / 60, 2)
        from indices as every join indices as calm using (scope, scope_id, period_kind, period_start)
        where scope = 'system' and period_kind = 'year' and every.basis = 'all'
            and calm.basis = 'excluding_major_events'
        order by period_start desc limit ?""",
        [_YEARS_SHOWN],
    ).fetchall()[::-1]
    years = [(_year(start, is_whole, is_provisional), *rest) for start, is_whole, is_provisional, *rest in years]
    headers = ["Year", "SAIFI", "SAIDI min", "CAIDI min", "SAIDI w/o major days", "ASIFI (FMIK)", "ASIDI (TTIK) h"]
    filled = [place for place in range(len(headers)) if any(year[place] is not None for year in years)]
    return Grid([headers[place] for place in filled], [[year[place] for place in filled] for year in years])


def _penalties(db: Connection) -> Grid:
    """Each pack's latest two periods."""
    totals = db.execute(
        """with exceeded as (
            select regulation, level, period_start, count(distinct subject_id) as subjects
            from (
                select regulation, level, period_start, subject_id from compliance where exceeded
                union all select regulation, level, period_start, subject_id from penalties
            ) group by all
        ), owed as (
            select regulation, level, period_start, sum(amount) as amount, min(currency) as currency,
                count(*) filter (provisional) as provisional, count(*) - count(amount) as unknown
            from penalties group by all
        )
        from exceeded left join owed using (regulation, level, period_start)
        qualify dense_rank() over (partition by regulation order by period_start desc) <= 2
        order by regulation, period_start, level"""
    )
    headers = ["Regulation", "level", "period from", "over a limit", "owed", "", "provisional", "no amount"]
    return Grid(headers, totals.fetchall())


def _incentives(db: Connection) -> list[str]:
    latest = db.sql(
        """select regulation, period_start, amount, currency, caveat from incentives where part = 'total'
        qualify row_number() over (partition by regulation order by period_start desc) <= 2 order by all"""
    )
    return [
        f"Incentive of {name} for {Period('year', start)}: {'unknown' if amount is None else f'{amount:+,} {currency}'}"
        + (f" (provisional: {caveat})." if caveat else ".")
        for name, start, amount, currency, caveat in latest.fetchall()
    ]


def _forecast(db: Connection) -> list[str]:
    rows = db.sql("select saifi, saidi_minutes from predicted_indices where scope = 'system' and saifi is not null")
    return [f"Predicted for one year: SAIFI {saifi:.3f} and SAIDI {saidi:.2f} min." for saifi, saidi in rows.fetchall()]


def _warnings(db: Connection) -> list[str]:
    near = db.sql(
        """select regulation, level, count(distinct subject_id) from early_warnings
        where not exceeded group by all order by all"""
    ).fetchall()
    return [
        f"Close to a limit of {name}: {count:,} at level {level}. See early_warnings." for name, level, count in near
    ]


def findings(db: Connection) -> list[str]:
    kinds = db.sql(
        "select code, count(*), min(message) from findings where severity = 'warning' group by all order by 1"
    ).fetchall()
    notes = db.sql("select count(*) from findings where severity = 'info'").fetchall()[0][0]
    lines = [
        f"Findings: {counted(sum(count for _, count, _ in kinds), 'warning')}, {counted(notes, 'note')}. "
        "See the table findings."
    ]
    for code, count, example in kinds[:_FINDINGS_SHOWN]:
        shortened = example if len(example) <= _MESSAGE_CHARACTERS else example[:_MESSAGE_CHARACTERS] + "..."
        lines.append(f"  {code} ({count:,}): {shortened}")
    if others := kinds[_FINDINGS_SHOWN:]:
        lines.append("  Also: " + ", ".join(f"{code} ({count:,})" for code, count, _ in others))
    return lines


def _open_doubts(db: Connection) -> list[str]:
    count = db.sql("select count(*) from doubts where status != 'accepted' and code != 'period_incomplete'").fetchall()
    doubts = counted(count[0][0], "doubt makes", "doubts make")
    return [f"{doubts} figures provisional. `gridledger review SITE` shows how to close them."] if count[0][0] else []


def of_release(release: Release) -> list[Block]:
    with release.connect() as db:
        rows, indices = _rows(db), _indices(db)
        blocks: list[Block] = ["", rows if rows.rows else "No files yet. Put exports into inbox/<dataset>/."]
        if indices.rows:
            note = "These are IEEE 1366 figures. A regulator's figures are in the table regulation_indices."
            blocks += ["", indices, note]
        if (penalties := _penalties(db)).rows:
            blocks += ["", penalties]
        blocks += _incentives(db)
        return [*blocks, *_warnings(db), *_forecast(db), "", *findings(db), *_open_doubts(db)]


def of_run(outcome: Outcome) -> list[Block]:
    folder = outcome.release.folder
    if not outcome.published:
        return [*outcome.notices, f"Nothing new, so nothing was published. The latest release is {folder}"]
    return [*of_release(outcome.release), *outcome.notices, "", f"Published {folder}, with report.html"]

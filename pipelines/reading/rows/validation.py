"""Deciding the fate of each row of one file: valid, skipped, duplicate or rejected."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pipelines.reading.cells.evidence import Conventions, Evidence
from pipelines.reading.cells.stated_units import ColumnOfUnits, columns_of_units, converted, units_in_headers
from pipelines.reading.cells.values import Values, locate, read_values
from pipelines.reading.formats.raw import DEFECT, ROW, SHEET, RawTable
from pipelines.reading.formats.workbook import MERGES_UNREAD
from pipelines.reading.rows.adjustments import with_new_values
from pipelines.reading.rows.bill_lines import line_headers, rival_bills, with_lines
from pipelines.reading.rows.doubts import (
    VALID,
    Counts,
    added,
    clock_doubts,
    count_rows,
    decimal_doubts,
    finding_rows,
    findings_of,
    row_doubts,
    unit_doubts,
)
from pipelines.reading.rows.list_rows import is_list, named_like_totals, sums_among
from pipelines.reading.rows.meanings import (
    FAILED_FORMULA,
    as_meant,
    with_cancellations,
    within_limits,
    without_failed_formulas,
    without_idle_days,
    without_idle_readings,
    without_lengths_of_open_rows,
    without_unusable_crew_times,
)
from pipelines.reading.rows.overlooked import Overlooked, setting_line
from pipelines.reading.rows.reasons import with_reasons
from pipelines.reading.rows.skipping import mark_skipped
from pipelines.reading.rows.unread import Places, may_be_foreign, read_cells, unread_columns
from schemas.columns import Dataset
from schemas.datasets import ADJUSTMENTS, BILLING, INTERRUPTIONS
from schemas.datasets.contracts import breaches
from schemas.frames import DTYPES, conform
from schemas.messages import Message, fault
from schemas.messages.findings import Finding
from schemas.settings import Source
from schemas.text import fold
from warehouse.engine.read_rows import read_columns

_FAULT_COLUMNS = {"position": pl.Int64, "column_name": pl.String, "reason": pl.String}
_SHOWN_CHARACTERS = 60


SUBTOTALS = ("totals_skipped", Message("subtotals_skipped"))
POSSIBLE_TOTALS = ("possible_total", Message("possible_total"))

# For each setting that a file's columns settle: its value, and the evidence.
Readings = dict[str, tuple[str, Message]]
Blanked = dict[tuple[str, str], pl.Series]


@dataclass(frozen=True)
class Judged:
    rows: pl.DataFrame
    rows_read: int
    source: Source
    # What the format says of the whole file, what some rows raise, and what unread columns do.
    doubts: dict[str, Message]
    counts: Counts
    overlooked: Overlooked
    readings: Readings
    format: str
    decided: Conventions
    unused_headers: list[str]
    cut_short_by: str | None
    rows_above_header: int

    @property
    def _cut_short(self) -> Message | None:
        if self.cut_short_by is None or fold(self.cut_short_by) in map(fold, self.source.ignore):
            return None
        return Message("export_cut_short", key=self.cut_short_by)

    @property
    def findings(self) -> list[Finding]:
        dataset, of_rows = self.source.target, self.overlooked.findings(self.counts)
        # What was not read may be of any day.
        reach = {code: None if code == "part_not_read" else self.counts.get(VALID) for code in self.doubts}
        found = [row for code, text in self.doubts.items() for row in finding_rows(code, text, reach[code], dataset)]
        if self._cut_short:
            found += finding_rows("export_cut_short", self._cut_short, None, dataset)
        has_clocks = any(one.code == "clocks_not_read" for one in of_rows)
        own = findings_of(self.counts, self.rows_read, dataset)
        return found + of_rows + [one for one in own if not (has_clocks and one.code == "all_at_midnight")]

    @property
    def refusal(self) -> Message | None:
        """Why the file is refused, unless the ledger holds it."""
        if self._cut_short:
            return Message(
                "more_pages", key=self.cut_short_by, setting=setting_line("ignore", [str(self.cut_short_by)])
            )
        return self.overlooked.refusal(self.counts, self.source)

    @property
    def conventions(self) -> str:
        dates = [f"dates {order}"] if (order := self.decided.date_order) else []
        dates += ["times as 9.30"] if self.decided.has_pointed_clocks else []
        unused = [f"not used: {', '.join(self.unused_headers)}"] if self.unused_headers else []
        return "; ".join([self.format, f'decimal "{self.decided.decimal}"', *dates, *unused])


def merged(blocks: list[Judged], rows_read: int) -> Judged:
    """What the blocks of one file say together, without their rows."""
    return replace(
        blocks[0],
        rows_read=rows_read,
        doubts={code: message for block in blocks for code, message in block.doubts.items()},
        counts=added([block.counts for block in blocks]),
        overlooked=sum((block.overlooked for block in blocks[1:]), blocks[0].overlooked),
        readings={setting: reading for block in blocks for setting, reading in block.readings.items()},
    )


def _may_repeat(rows: pl.DataFrame) -> bool:
    """Rows whose hashes all differ are all different, and that is much quicker to see."""
    hashes = np.sort(rows.hash_rows().to_numpy())
    return bool((hashes[1:] == hashes[:-1]).any())


def _faults(table: RawTable, values: Values, typed: pl.DataFrame, dataset: Dataset) -> pl.DataFrame:
    """The first fault of each row that has one, in order of how well each explains the row. A reason is JSON."""

    def at(failed: pl.Series, column: str | None, reason: pl.Series | Message) -> pl.DataFrame:
        places = failed.arg_true().to_frame("position")
        reasons = pl.lit(reason.json) if isinstance(reason, Message) else reason
        return places.with_columns(column_name=pl.lit(column), reason=reasons).cast(pl.Schema(_FAULT_COLUMNS))

    defects = table.rows[DEFECT]
    found = [at(defects.is_not_null(), None, defects.drop_nulls())]
    for name in values.text:
        failed, reason = values.unreadable(dataset.column(name))
        if failed.any():
            is_formula = failed & values.text[name].str.contains(FAILED_FORMULA)
            found.append(at(is_formula, name, fault("formula_without_result", "calculate_workbook")))
        found.append(at(failed, name, reason))
    if "start_in_skipped_hour" in values.signs:
        reason = fault("in_skipped_hour", "correct_it")
        found.append(at(values.signs["start_in_skipped_hour"] & (typed["end"] < typed["start"]), "start", reason))
    every_column = pl.col("column_name").fill_null("*").unique().sort().str.join(" ").over("position")
    faults = pl.concat([*found, breaches(dataset, typed)]).with_columns(faulty_columns=every_column)
    return faults.unique("position", keep="first", maintain_order=True)


def _rows_of_one_key(typed: pl.DataFrame, faults: pl.DataFrame, dataset: Dataset) -> tuple[pl.Series, pl.DataFrame]:
    """Which rows of a list only repeat another, and the faults of those that contradict another."""
    is_copy = pl.repeat(False, typed.height, eager=True)
    if not dataset.key or not _may_repeat(typed.select(dataset.key)):
        return is_copy, faults.clear()
    sound = _with_defaults(typed, dataset).with_columns(position=pl.int_range(pl.len()))
    sound = sound.join(faults, on="position", how="anti", maintain_order="left")
    twins = sound.filter(pl.struct(dataset.key).is_duplicated())
    if dataset is BILLING:
        twins = rival_bills(twins)
    elif is_list(dataset):
        twins = twins.with_columns(is_copy=~pl.struct(dataset.column_names).is_first_distinct())
        is_contradicted = (~pl.col("is_copy")).sum().over(dataset.key) > 1
        is_copy = is_copy.scatter(twins.filter("is_copy", ~is_contradicted)["position"], True)
        twins = twins.filter(is_contradicted)
    reason = fault("same_key", "map_bill_line" if dataset is BILLING else "keep_one", columns=dataset.key).json
    return is_copy, twins.select("position").with_columns(column_name=pl.lit(dataset.key[0]), reason=pl.lit(reason))


def _with_cells_quoted(
    faults: pl.DataFrame, table: RawTable, values: Values, source: Source, places: Places
) -> pl.DataFrame:
    """Only those that are sure to be of a column that is read."""
    read, rows = read_cells(table, source, places), table.rows[faults["position"]]
    rows = rows.select(pl.when(~may_be_foreign(table, read, at)).then(at) for at in read)
    shown, labels = pl.lit(None, pl.String), dict(zip(table.cells, table.labels(), strict=True))
    for name, text in values.text.items():
        cells = text.gather(faults["position"]).str.head(_SHOWN_CHARACTERS)
        is_own = rows.select(pl.any_horizontal(pl.col(places[name]).is_not_null())).to_series()
        shown = pl.when(pl.col("column_name") == name, is_own).then(cells).otherwise(shown)
    raw = rows.select(pl.struct(pl.col(at).alias(labels[at]) for at in read).struct.json_encode()).to_series()
    return with_reasons(faults.with_columns(cell=shown, raw=raw))


def _of_rejected_rows(
    typed: pl.DataFrame, faults: pl.DataFrame, table: RawTable, source: Source, places: Places
) -> pl.DataFrame:
    """A message may name a rejected row by its ids, so it keeps none that may be a cell of an unread column."""
    if faults.is_empty():
        return typed
    read, is_rejected = read_cells(table, source, places), pl.int_range(pl.len()).is_in(faults["position"].implode())
    foreign = table.rows.select(
        (is_rejected & pl.any_horizontal(may_be_foreign(table, read, at) for at in columns)).alias(name)
        for name, columns in places.items()
    )
    words = [name for name in places if typed[name].dtype == pl.String]
    typed = typed.with_columns(pl.when(~foreign[name]).then(name) for name in words)
    return within_limits(typed, source.target)


def _with_defaults(typed: pl.DataFrame, dataset: Dataset) -> pl.DataFrame:
    if "measured_km" in dataset.column_names:
        typed = typed.with_columns(pl.coalesce("length_km", "measured_km"))
    return typed.with_columns(
        pl.col(column.name).fill_null(column.default == "true" if column.kind == "flag" else column.default)
        for column in dataset.columns
        if column.default is not None
    ).cast({column.name: DTYPES["count"] for column in dataset.columns if column.kind == "count"}, strict=False)


def _with_fates(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    if faults.is_empty():
        return rows.with_columns(fault=pl.lit(None, pl.String), status=pl.lit("valid"))
    placed = rows.with_columns(position=pl.int_range(pl.len()))
    status = pl.when(pl.col("fault").is_null()).then(pl.lit("valid")).otherwise(pl.lit("rejected"))
    return placed.join(faults, on="position", how="left", maintain_order="left").with_columns(status=status)


def _event_columns(rows: pl.DataFrame, values: Values, zone: str) -> pl.DataFrame:
    compared = [name for name in INTERRUPTIONS.column_names if name not in ("updated_at", "duration_minutes")]
    return rows.with_columns(
        duration_minutes=(pl.col("end") - pl.col("start")).dt.total_microseconds() / 60e6,
        local_day=pl.col("start").dt.convert_time_zone(zone).dt.date(),
        values_hash=pl.struct(compared).hash().reinterpret(signed=True),
        stated_minutes=pl.col("duration_minutes"),
        states_end=values.typed["end"].is_not_null(),
    )


def _rows_aside(table: RawTable, source: Source, places: Places, zone: str, decided: Conventions) -> pl.DataFrame:
    """Skipped and duplicate rows keep their place and their id. An outage keeps all that can be read of it."""
    dataset, first, rows = source.target, source.target.columns[0], table.rows
    status = pl.when("skipped").then(pl.lit("skipped")).otherwise(pl.lit("duplicate"))
    fates = rows.select("place", ROW, SHEET, status=status, fault="skipped_by")
    if dataset is INTERRUPTIONS:
        as_decided = source.model_copy(update={"decimal": decided.decimal, "date_order": decided.date_order})
        values = without_lengths_of_open_rows(read_values(table, as_decided, zone, Evidence()))
        typed = _with_defaults(within_limits(as_meant(values, source), dataset), dataset)
        kept = _event_columns(typed, values, zone)
    elif first.kind == "id" and first.name in places:
        kept = rows.select(pl.concat_str(places[first.name], separator=" ").alias(first.name))
    else:
        return fates
    is_sound = rows[DEFECT].is_null()
    return fates.hstack(kept.select(pl.when(is_sound).then(pl.all())))


def _values(table: RawTable, source: Source, zone: str, evidence: Evidence | None) -> tuple[Values, Blanked]:
    """With the cells that were read as blank, by the finding that says so."""
    values, failed = without_failed_formulas(read_values(table, source, zone, evidence), source)
    values, untimed = without_unusable_crew_times(
        without_lengths_of_open_rows(without_idle_readings(without_idle_days(values)))
    )
    blanked: Blanked = {("failed_formula", Message("failed_formula", column=name)): one for name, one in failed.items()}
    for name, cells in untimed.items():
        blanked["crew_time_unusable", Message("crew_time_unusable", column=name)] = cells
    return values, blanked


def _with_list_fates(rows: pl.DataFrame, is_copy: pl.Series, dataset: Dataset) -> tuple[pl.DataFrame, Counts]:
    status = pl.when(is_copy).then(pl.lit("duplicate")).otherwise("status")
    rows = rows.with_columns(status=status) if is_copy.any() else rows
    if not (is_named := named_like_totals(rows, dataset) & (rows["status"] == "valid")).any():
        return rows, {}
    is_sum = sums_among(rows, is_named, rows["status"] == "valid")
    counts = count_rows(SUBTOTALS, rows, pl.lit(is_sum)) | count_rows(POSSIBLE_TOTALS, rows, pl.lit(is_named & ~is_sum))
    return rows.with_columns(status=pl.when(is_sum).then(pl.lit("skipped")).otherwise("status")), counts


def _with_units(source: Source, places: Places, units: list[ColumnOfUnits]) -> tuple[Source, Readings]:
    named = units_in_headers(source, places, units)
    readings = {f"units.{name}": (unit, Message("unit_in_header")) for name, unit in named.items()}
    for one in units:
        if one.is_sure and one.quantity.name not in source.units:
            readings[f"units.{one.quantity.name}"] = one.header, Message("unit_in_column")
    return source.model_copy(update={"units": source.units | named}), readings


def _doubts_of_format(table: RawTable, source: Source) -> dict[str, Message]:
    doubts = {code: text for code, text in table.doubts.items() if code != MERGES_UNREAD or not source.fill_down}
    if table.passed_over and source.sheet is None:
        doubts["part_not_read"] = Message("part_not_read", parts=", ".join(table.passed_over))
    return doubts


def judge(table: RawTable, source: Source, zone: str, evidence: Evidence | None = None) -> Judged:
    """Every row of the table, in order, with its status and, where it could be read, its values."""
    dataset, places = source.target, locate(table, source)
    unread, units = unread_columns(table, source, places), columns_of_units(table, source, places)
    source, readings = _with_units(source, places, units)
    marked = mark_skipped(table, source, places, units)
    repeat = (
        ~pl.struct(*table.cells, "skipped", DEFECT).is_first_distinct()
        if _may_repeat(marked.select(table.cells))
        else False
    )
    marked = marked.with_row_index("place").with_columns(repeat=repeat)
    aside = pl.col("skipped") | pl.col("repeat")
    table = replace(table, rows=marked.filter(~aside))
    values, blanked = _values(table, source, zone, evidence)
    values = converted(values, table, source, units)
    typed = as_meant(values, source)
    if dataset is BILLING and "bill_line" not in places:
        typed = with_lines(typed, table, unread)
        if lines := line_headers(unread):
            readings["bill_line"] = ", ".join(lines), Message("bill_lines_differ")
    faults = _faults(table, values, typed, dataset)
    is_copy, twins = _rows_of_one_key(typed, faults, dataset)
    typed, faults = with_cancellations(typed, pl.concat([faults, twins], how="diagonal"), source)
    faults = _with_cells_quoted(faults, table, values, source, places)
    typed = _of_rejected_rows(typed, faults, table, source, places)
    where = table.rows.select("place", ROW, SHEET, short="short" if "short" in marked.columns else False)
    rows, counts = _with_list_fates(
        _with_fates(_with_defaults(typed, dataset).with_columns(where), faults), is_copy, dataset
    )
    overlooked = Overlooked()
    if dataset is INTERRUPTIONS:
        rows = _event_columns(rows, values, zone)
        counts |= clock_doubts(rows, values.signs)
        overlooked = Overlooked.in_file(table, rows, unread, counts, source, set(places)) if unread else overlooked
    counts |= row_doubts(marked, table, rows, dataset) | decimal_doubts(rows, values, dataset)
    counts |= unit_doubts(rows, table, [one for one in units if one.quantity.name not in source.units])
    for key, cells in blanked.items():
        counts |= count_rows(key, rows, pl.lit(cells))
    if dataset is ADJUSTMENTS:
        rows = with_new_values(rows, source, zone)
    if (others := marked.filter(aside)).height:
        others = _rows_aside(replace(table, rows=others), source, places, zone, values.decided)
        rows = pl.concat([rows, others], how="diagonal").sort("place")
    used = {at for columns in places.values() for at in columns}
    unused = [header for header, at in zip(table.headers, table.cells, strict=True) if header and at not in used]
    return Judged(
        conform(rows, read_columns(dataset)),
        rows.height,
        source,
        _doubts_of_format(table, source),
        counts,
        overlooked,
        readings,
        table.format,
        values.decided,
        unused,
        table.cut_short_by,
        table.rows_above_header,
    )

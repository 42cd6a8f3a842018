"""Several files of a dataset that is no ledger, as one list. Some of them may have left the inbox."""

import tempfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from pipelines.ledger.deliveries import Delivery, Ledger
from pipelines.reading.lists.snapshots import Rows
from pipelines.reading.reaches import reaching
from schemas.columns import Dataset
from schemas.datasets import DATASETS, SPECIAL_DAYS
from schemas.messages import Message
from schemas.messages.findings import READING, Finding
from warehouse.engine.read_rows import Part, ReadDelivery, Refusal, RefusedError, scan, valid_columns, valid_parts
from warehouse.files import digest, sha256, write_parquet


def _valid(rows: Rows, files: Collection[Delivery], dataset: Dataset) -> pl.DataFrame:
    return scan(valid_parts([rows[one] for one in files], dataset), valid_columns(dataset)).collect()


def _is_newer(file: Delivery, gone: Delivery) -> bool:
    """A file that was set aside until now is new, and so is one that was put back in the place of the other."""
    return file.run > gone.run or file.set_aside or (file.name == gone.name and not file.retired_in)


def _lasting_days(gone: Delivery, rows: Rows, year_starts: Collection[int]) -> pl.DataFrame:
    """Its special days in the years that no newer file touches. One that stood beside it replaces only its classes."""
    days = _valid(rows, [gone], SPECIAL_DAYS)
    newer = [one for one in rows if one.dataset == gone.dataset and _is_newer(one, gone)]
    successors = [one for one in newer if one.run >= (gone.retired_in or 0) or one.name == gone.name]
    lasting = set[int]()
    for month in year_starts:
        year = pl.col("day").dt.offset_by(f"-{month - 1}mo").dt.year()
        own, of_newer, of_successors = (
            _valid(rows, files, SPECIAL_DAYS).with_columns(year=year) for files in ([gone], newer, successors)
        )
        own = own.join(of_successors, on="year", how="anti").join(of_newer, on=["year", "class"], how="anti")
        lasting.update(own["row_id"])
    return days.filter(pl.col("row_id").is_in(lasting))


def _is_succeeded(gone: Delivery, rows: Rows, year_starts: Collection[int]) -> bool:
    dataset = DATASETS[gone.dataset]
    others = [one for one in rows if one.dataset == gone.dataset and one != gone]
    key = [dataset.listed_by] if dataset.listed_by else list(dataset.key or dataset.column_names[:1])
    own = _valid(rows, [gone], dataset).select(key).unique()

    def lacking_in(files: list[Delivery]) -> int:
        return own.join(_valid(rows, files, dataset), on=key, how="anti", nulls_equal=True).height

    if not lacking_in([one for one in others if not one.retired_in]):
        return True
    if dataset is SPECIAL_DAYS:
        return _lasting_days(gone, rows, year_starts).is_empty()
    return 2 * lacking_in([one for one in others if _is_newer(one, gone)]) < own.height


def succeeded(rows: Rows, refused: Collection[Delivery], ledger: Ledger, year_starts: Collection[int]) -> set[Delivery]:
    """The files that have left the inbox, and whose ids are mostly in newer ones. A snapshot always stays."""
    found = set()
    for gone in (one for one in ledger.references if one.retired_in):
        if gone in refused:
            # The settings have moved on to another layout, so its ids are not known.
            if any(one.dataset == gone.dataset and _is_newer(one, gone) for one in rows):
                found.add(gone)
        elif gone in rows and not rows[gone].batches[0].is_dated and _is_succeeded(gone, rows, year_starts):
            found.add(gone)
    return found


def _without(read: ReadDelivery, row_ids: pl.Series, scratch: Path) -> ReadDelivery:
    """Those rows are counted as superseded."""
    parts, batches = [], {batch.batch: batch for batch in read.batches}
    for part in read.valid:
        rest = scan([part]).filter(~pl.col("row_id").is_in(row_ids.implode())).collect()
        if dropped := part.rows - rest.height:
            write_parquet(path := Path(tempfile.mkdtemp(dir=scratch)) / part.path.name, rest)
            batch = batches[part.batch]
            batches[part.batch] = replace(batch, rows_corrected=batch.rows_corrected + dropped)
        parts.append(Part(path, sha256(path), rest.height, part.batch) if dropped else part)
    return replace(read, batches=list(batches.values()), valid=parts)


def _refusal(one: dict[str, object], other: dict[str, object], dataset: Dataset, new: Delivery) -> Refusal:
    key = ", ".join(f"{name} {one[name]}" for name in dataset.key if one[name])
    message = Message(
        "lists_clash" if dataset.listed_by else "rows_clash",
        file=f"{dataset.name}/{one['source_file']}",
        row=one["source_row"],
        key=key,
        other_file=other["source_file"],
        other_row=other["source_row"],
    )
    return Refusal(message, dataset.name, new.number)


def _without_clashes(rows: Rows, dataset: Dataset, ledger: Ledger) -> Rows:
    """Where files give one key with other values, a new one is refused. Of accepted ones, the newest counts."""
    files = sorted(
        (one for one in rows if one.dataset == dataset.name),
        key=lambda one: (not one.retired_in, one.run, rows[one].batches[0].named_day or "", one.number),
    )
    if dataset.ledger or not dataset.key or sum(len(rows[one].batches) for one in files) < 2:
        return {}
    key, content = pl.struct(*dataset.key, "^valid_from$"), pl.struct(dataset.column_names).hash()
    parts = [part for one in files for part in rows[one].valid]
    shared = scan(parts, valid_columns(dataset)).collect().filter(key.is_duplicated()).with_columns(content=content)
    clashes = shared.filter(pl.col("content").n_unique().over(key) > 1)
    if clashes.is_empty():
        return {}
    present = clashes.filter(pl.col("delivery").is_in([one.number for one in files if not one.retired_in]))
    for new in (one for one in reversed(files) if not ledger.was_accepted(one)):
        for row in present.filter(pl.col("content").n_unique().over(key) > 1, delivery=new.number).head(1).to_dicts():
            rivals = present.filter(pl.col(name).eq_missing(row[name]) for name in dataset.key)
            other = rivals.filter(pl.col("content") != pl.lit(row["content"], pl.UInt64)).row(0, named=True)
            raise RefusedError([_refusal(other, row, dataset, new)])
    overruled = clashes.filter(pl.col("content") != pl.col("content").last().over(key))
    changed = {}
    for file in (one for one in files if one.number in overruled["delivery"]):
        own, read = overruled.filter(delivery=file.number), rows[file]
        example, count = own.row(0, named=True), own.height
        message = Message("lists_disagree", rows=count, file=file.name)
        facts = clashes.join(own, on=dataset.key, how="semi", nulls_equal=True)
        doubt = Finding("lists_disagree", message, dataset.name, example["source_file"], example["source_row"])
        doubt = replace(doubt, key=digest(sorted(map(str, facts.select(dataset.column_names).rows()))))
        read = replace(read, findings=read.findings + reaching(doubt, facts, dataset))
        changed[file] = _without(read, own["row_id"], ledger.site.scratch)
    return changed


def _missing(rows: Rows, ledger: Ledger) -> Iterator[tuple[Delivery, Finding]]:
    present = {one.label for one in ledger.references if not one.retired_in}
    for gone, read in rows.items():
        if gone.retired_in and not read.batches[0].is_dated and (gone.label not in present):
            message = Message("list_missing", file=gone.label)
            yield gone, Finding("list_missing", message, gone.dataset, gone.name)


def as_one_list(rows: Rows, ledger: Ledger, year_starts: Collection[int]) -> Rows:
    joined = dict(rows)
    for gone in (one for one in rows if one.retired_in and one.dataset == SPECIAL_DAYS.name):
        lasting, read = _lasting_days(gone, rows, year_starts), rows[gone]
        replaced = _valid(rows, [gone], SPECIAL_DAYS).join(lasting, on="row_id", how="anti")["row_id"]
        message = Message("earlier_years_kept")
        source = read.batches[0].source
        kept = Finding(READING, message, gone.dataset, source=source, setting="earlier_years", value="kept")
        joined[gone] = _without(replace(read, findings=[*read.findings, kept]), replaced, ledger.site.scratch)
    for gone, finding in _missing(rows, ledger):
        joined[gone] = replace(joined[gone], findings=[*joined[gone].findings, finding])
    for dataset in DATASETS.values():
        joined |= _without_clashes(joined, dataset, ledger)
    return joined

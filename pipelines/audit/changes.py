"""What moved between two releases, and which deliveries or settings moved it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.nightly.changed_readings import changed_readings
from pipelines.runtime.console import Block, Grid
from schemas.plurals import counted
from schemas.tables.records import CLEANED
from warehouse.engine.connection import Connection, connect, identifier, put
from warehouse.engine.models import create_macros
from warehouse.engine.sql_files import files_in
from warehouse.release.releases import Release
from warehouse.release.years import period_under

_QUERIES = files_in(Path(__file__).with_name("queries"))
# They change no figure.
_IDLE_SETTINGS = (
    "schedule",
    "publish",
    "regulation",
    "quality",
    "weather",
    "resources",
    "cluster",
    "alerts",
    "prediction",
    "planning",
    "utility.name",
    "utility.language",
)
# They are renumbered when other rows come and go.
_NUMBERING = ("row_id", "delivery", "source_file", "source_sheet", "source_row", "event_key", "valid_to")
_SETTINGS = dict.fromkeys(("setting", "regulation", "was", "is_now"), pl.String)


def _flat(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value not in (None, []):
            yield prefix + key, json.dumps(value, ensure_ascii=False)


def _settings(release: Release) -> dict[tuple[str, str | None], str]:
    """Each setting and pack parameter, with the regulation whose figures it moves: "" for all, None for none."""
    found: dict[tuple[str, str | None], str] = {
        (key, None if key.startswith(_IDLE_SETTINGS) else ""): value
        for key, value in _flat(release.settings.model_dump(mode="json"))
        if key != "regulation"
    }
    seen: list[str] = []
    for pack in release.packs:
        seen.append(name := pack.name)
        label = name if seen.count(name) == 1 else f"{name} ({seen.count(name)})"
        found |= {(f"{label}: {key}", name): value for key, value in _flat(pack.model_dump(mode="json"))}
    return found


def _changed_settings(old: Release, new: Release) -> pl.DataFrame:
    was, now = _settings(old), _settings(new)
    packs = [{pack["name"] for pack in release.manifest["regulations"]} for release in (old, new)]
    rows: list[tuple[str | None, ...]] = [
        (*key, was.get(key), now.get(key)) for key in was | now if was.get(key) != now.get(key)
    ]
    rows = [row for row in rows if row[1] not in packs[0] ^ packs[1]]
    rows += [(f"regulation {n}", n, *("applied" if n in side else None for side in packs)) for n in packs[0] ^ packs[1]]
    if (versions := [release.manifest["product_version"] for release in (old, new)])[0] != versions[1]:
        rows.append(("the version of gridledger", "", *versions))
    return pl.DataFrame(rows, _SETTINGS, orient="row").sort("setting")


def _checksums(release: Release) -> dict[str, str]:
    return {name: entry["sha256"] for name, entry in release.manifest["tables"].items()}


def _changed_records(db: Connection, old: Release, new: Release) -> None:
    """Rows that only one release holds, by their content: a file that repeats what was known moves nothing."""
    db.execute(
        "create table changed_rows "
        "(side varchar, dataset varchar, row_id bigint, delivery bigint, file varchar, ended_by bigint)"
    )
    for dataset in CLEANED:
        history = f"{dataset}_history"
        name = history if all(release.published_columns(history) for release in (old, new)) else dataset
        if _checksums(old).get(name) == _checksums(new).get(name):
            continue
        held = [own for release in (old, new) if (own := release.published_columns(name))]
        shared = [column for column in held[0] if column in held[-1] and column not in _NUMBERING]
        content = f"hash({', '.join(map(identifier, shared))}) as content"
        end = "ended_by, valid_to" if "ended_by" in shared else "null::bigint as ended_by, null::date as valid_to"
        columns = f"row_id, delivery, source_file, {end}, {content}"
        sides = (f"select '{side}' as side, {columns} from {side}.{identifier(name)}" for side in ("old", "new"))
        db.execute(f"create or replace view keyed_rows as {' union all '.join(sides)}")
        db.execute(_QUERIES["changed_rows"].text, [dataset])


class Changes:
    def __init__(self, old: Release, new: Release) -> None:
        self.old, self.new, self.db = old, new, connect()
        for side, release in (("old", old), ("new", new)):
            release.attach(self.db, side)
        self._settings = _changed_settings(old, new)
        self._readings = changed_readings(old.table("readings"), new.table("readings"))
        # A reading moves figures as a setting does.
        read = [(f"the reading {one.subject}", "", one.was, one.is_now) for one in self._readings]
        put(self.db, "changed_settings", pl.concat([self._settings, pl.DataFrame(read, _SETTINGS, orient="row")]))
        _changed_records(self.db, old, new)
        shared = sorted(old.manifest["tables"].keys() & new.manifest["tables"].keys())
        put(self.db, "shared_tables", pl.DataFrame({"source": shared}))
        create_macros(self.db)
        self.db.execute(_QUERIES["moved_figures"].text)

    def blocks(self, limit: int | None) -> Iterator[Block]:
        yield f"From release {self.old.id} to {self.new.id}"
        deliveries, figures = (self.db.table(name).pl() for name in ("moving_deliveries", "moved_figures"))
        if deliveries.height:
            yield from ("", Grid(["Delivery", "rows added", "rows taken out"], deliveries.rows()))
        if self._settings.height:
            yield from ("", Grid(["Setting", "was", "is"], self._settings.drop("regulation").rows()))
        if self._readings:
            rows = [(one.subject, one.was, one.is_now, one.evidence) for one in self._readings]
            yield from ("", Grid(["Reading", "was", "is", "Evidence"], rows))
        if figures.is_empty():
            yield from ("", "No index, limit or penalty moved.")
        else:
            shown = figures if limit is None else figures.filter("is_headline").head(limit)
            shown = shown if shown.height else figures.head(limit or 0)
            counts = ", ".join(
                f"{n:,} in {source}" for source, n in figures.group_by("source").len().sort("source").rows()
            )
            yield from ("", f"Figures that moved: {counts}.")
            lines = [_line(self.new, row) for row in shown.to_dicts()]
            yield Grid(["Figure", "Of", "Period", "was", "is", "Moved by"], lines)
            if shown.height < figures.height:
                hidden = counted(figures.height - shown.height, "more is", "more are")
                yield f"{hidden} not shown. Use --all or --format csv."
        was, now = _checksums(self.old), _checksums(self.new)
        if other := sorted(name for name in was | now if was.get(name) != now.get(name)):
            yield from ("", f"Tables that differ: {', '.join(other)}.")


def _line(release: Release, row: dict[str, Any]) -> list[object]:
    basis = f" ({row['basis']})" if row["basis"] not in ("", "all") else ""
    who = "system" if row["level"] == "system" else f"{row['level']} {row['subject_id']}"
    values = [None if row[side] is None else round(row[side], 6) for side in ("was", "is_now")]
    period = period_under(release, row["regulation"], row["period_kind"], row["period_start"])
    return [f"{row['regulation']} {row['figure']}{basis}".strip(), who, period, *values, row["moved_by"]]

"""Whether a release holds what its inputs give."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from pipelines.audit.rebuilding import rebuilt_tables
from pipelines.nightly.steps import Tables
from pipelines.runtime.console import Block, Grid
from schemas.errors import InputError
from schemas.frames import frame
from schemas.plurals import counted
from schemas.tables import TABLES
from schemas.tables.doubts import DOUBT_TABLES
from warehouse.engine.connection import Connection, ResourceBudget, connect, identifier, parquet_files, put
from warehouse.engine.models import create_macros
from warehouse.engine.sql_files import files_in
from warehouse.files import Checksums
from warehouse.release.releases import Release
from warehouse.release.warehouse_file import view_definition
from warehouse.release.years import period_under
from warehouse.site import Site

_FIGURES_SHOWN = 40
_OTHER_VERSION = (
    "Another version of gridledger made it, so findings, doubts, wording and the last digits are not compared."
)
# They tell of the site on that night, and not of the inputs.
_OF_THE_SITE = (
    "file_waiting", "file_not_understood", "file_set_aside", "file_order_unknown", "delivery_withdrawn", "feed_silent",
    "list_missing", "filed_period_changed", "filed_release_lost",
)  # fmt: skip
# Another version of gridledger may doubt other things, and so hold back other credits.
_OF_ONE_VERSION = (*(table.name for table in DOUBT_TABLES), "credits", "held_customers")
# Another version of gridledger may number and word these differently.
_FREE = {
    "cohort",
    "event_key",
    "reason",
    "provisional",
    "caveat",
    "conventions",
    "title",
    "checked_against",
    "parameters",
    "billed_voltages",
}
_COMPARED = {
    **dict.fromkeys(("findings", "doubts", "doubt_reaches"), f"code not in {_OF_THE_SITE}"),
    # Another version of gridledger may have fewer dimensions.
    "breakdowns": "dimension in (select dimension from published.breakdowns) or not exists (from published.breakdowns)",
}
_MOVED = """
    select trim(regulation || ' ' || figure || ' ' || basis), level || ' ' || subject_id, regulation, period_kind,
        period_start, published.value, rebuilt.value
    from published.figures as published
    full join rebuilt.figures as rebuilt
        using (source, regulation, level, subject_id, period_kind, period_start, basis, figure)
    where has_moved(published.value, rebuilt.value)
    order by source != 'penalties', level != 'system', period_kind != 'year', basis != 'all', 5, 1, 2"""


@dataclass(frozen=True)
class Verdict:
    is_equal: bool
    blocks: list[Block]


@dataclass(frozen=True)
class _Comparison:
    """The catalogues `published` and `stored` are the release's parquet files and its DuckDB file."""

    db: Connection
    release: Release

    def create(self, catalogue: str, files: dict[str, Path]) -> None:
        self.db.execute(f"attach ':memory:' as {catalogue}; use {catalogue}")
        for name, path in files.items():
            # A slim release has its bills only in the shared files.
            rows = parquet_files([path]) if path.exists() else f"stored.{identifier(name)}"
            self.db.execute(f"create view {identifier(name)} as from {rows}")
        for name in files_in("views")["figures"].reads & (TABLES.keys() - files.keys()):
            put(self.db, name, frame(TABLES[name].columns))
        self.db.execute(f"{view_definition('figures')}; use memory")

    def _summary(self, catalogue: str, name: str) -> tuple[int, int]:
        """The count of its rows, and a hash of them in any order."""
        held = self.release.published_columns(name)
        columns, is_same_code = [c for c in TABLES[name].columns if c.name in held], self.release.is_of_this_version
        cells = (
            identifier(c.name) if is_same_code or c.kind != "number" else f"printf('%.9g', {identifier(c.name)} + 0)"
            for c in columns
            if is_same_code or c.name not in _FREE
        )
        condition = _COMPARED.get(name, "true")
        query = f"select count(*), sum(hash({', '.join(cells)})) from {catalogue}.{identifier(name)} where {condition}"
        count, content = self.db.execute(query).fetchall()[0]
        return count, content

    def differing(self, names: list[str]) -> Iterator[list[object]]:
        for name in names:
            rebuilt = self._summary("rebuilt", name)
            for catalogue, place in (("published", f"{name}.parquet"), ("stored", "warehouse.duckdb")):
                if (found := self._summary(catalogue, name)) != rebuilt:
                    yield [name, place, found[0], rebuilt[0]]

    def figures(self) -> Iterator[Block]:
        moved = self.db.execute(_MOVED).fetchall()
        lines = [
            [figure, who, period_under(self.release, pack, kind, start), *values]
            for figure, who, pack, kind, start, *values in moved
        ]
        if moved:
            yield f"{counted(len(moved), 'figure differs', 'figures differ')}."
            yield Grid(["Figure", "Of", "Period", "published", "rebuilt"], lines[:_FIGURES_SHOWN])
        else:
            yield "No index, limit or penalty differs."


def _compare(release: Release, rebuilt: Tables, budget: ResourceBudget) -> Verdict:
    is_same_code = release.is_of_this_version
    names = [
        name for name in release.manifest["tables"] if name in TABLES and (is_same_code or name not in _OF_ONE_VERSION)
    ]
    other_code = [] if is_same_code else [_OTHER_VERSION]
    with connect(budget) as db:
        create_macros(db)
        release.attach(db, "stored")
        comparison = _Comparison(db, release)
        comparison.create("published", {name: release.folder / f"{name}.parquet" for name in names})
        comparison.create("rebuilt", {name: rebuilt[name].path for name in names})
        if not (differing := list(comparison.differing(names))):
            equal = f"Release {release.id} is what its inputs give: {len(names)} tables are equal."
            return Verdict(True, [equal, *other_code])
        tables = Grid(["Table", "In", "rows published", "rows rebuilt"], differing)
        differs = f"Release {release.id} differs from its rebuild."
        return Verdict(False, [differs, *other_code, tables, *comparison.figures()])


def verify(site: Site, release: Release) -> Verdict:
    if lost := [path.name for path in release.files if not path.is_file()]:
        raise InputError(f"Release {release.id} lacks {', '.join(lost)}. Restore it from a backup.")
    with tempfile.TemporaryDirectory(prefix="gridledger-verify-") as name:
        folder = Path(name)
        checksums = Checksums(folder / "none", trust=False)
        altered = [path.name for path, checksum in release.files.items() if not checksums.matches(path, checksum)]
        notice = [f"These files fail the checksums of the manifest: {', '.join(altered)}."] if altered else []
        rebuilt = rebuilt_tables(site, release, folder)
        try:
            verdict = _compare(release, rebuilt, ResourceBudget.within(release.settings.resources, folder))
        except duckdb.Error:
            if not altered:
                raise
            return Verdict(False, [*notice, "They can no longer be read as the release's tables."])
    return Verdict(verdict.is_equal and not altered, [*notice, *verdict.blocks])

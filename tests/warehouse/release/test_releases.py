import hashlib
import json
import math
import shutil

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

from pipelines.nightly import steps
from schemas.errors import ReconciliationError
from schemas.tables import TABLES, VIEWS
from tests.support import Workspace
from tests.warehouse.release.old_client import every_value, in_duckdb_1_0
from warehouse.release import releases


def log(customers):
    return f"event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,{customers}\n"


def test_a_copied_release_is_whole_and_described(demo, tmp_path):
    folder = shutil.copytree(demo.site.latest, tmp_path / "copy")
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["tables"].keys()) == (2, TABLES.keys())
    for entry in [*manifest["tables"].values(), manifest["warehouse"]]:
        assert hashlib.sha256((folder / entry["file"]).read_bytes()).hexdigest() == entry["sha256"]
    for entry in manifest["inputs"]:
        content = (demo.site.inbox / entry["dataset"] / entry["file"]).read_bytes()
        assert (entry["sha256"], entry["rows"]) == (hashlib.sha256(content).hexdigest(), content.count(b"\n") - 1)
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as db:
        for name, table in (TABLES | VIEWS).items():
            found = db.execute(
                "select column_name, data_type, comment from duckdb_columns() where table_name = ?", [name]
            )
            assert found.fetchall() == [(column.name, column.sql_type, column.comment) for column in table.columns]
        for name, entry in manifest["tables"].items():
            assert pq.read_table(folder / entry["file"]).num_rows == entry["rows"] == db.table(name).shape[0]


def test_a_release_opens_in_duckdb_1_0(demo):
    counts = [demo.value(f"select count(*) from {name}") for name in TABLES | VIEWS]
    queries = [*map(every_value, TABLES | VIEWS), "select count(comment) from duckdb_tables()"]
    assert in_duckdb_1_0(demo.site.latest, "warehouse.duckdb", queries) == [*counts, len(TABLES)]


def test_old_releases_are_pruned_and_a_reader_is_not_disturbed(site):
    site.configure("[publish]\nkeep_releases = 2").deliver("a.csv", log(1))
    with site.run().release.connect() as reader:
        for customers in (2, 3):
            site.deliver("a.csv", log(customers))
            site.run()
        assert reader.sql("select customers from interruptions").fetchall() == [(1,)]
    assert [folder.name[:6] for folder in releases.folders(site.site)] == ["000002", "000003"]
    assert site.value("select customers from interruptions") == 3


def test_nothing_new_publishes_nothing_and_a_backup_carries_on(site, tmp_path):
    site.deliver("a.csv", log(1))
    site.run()
    site.deliver("again.csv", log(1))
    site.configure('[schedule]\ncron = "0 3 * * *"')
    assert "Nothing new" in site.command("run").out
    assert len(releases.folders(site.site)) == 1
    restored = Workspace(shutil.copytree(site.root, tmp_path / "restored"))  # with the link followed
    restored.configure("[indices]\nsustained_minutes = 60").run()
    assert (restored.index("saifi"), restored.site.latest.is_symlink()) == (0, True)


def test_tables_that_do_not_reconcile_are_not_published(site, monkeypatch):
    site.deliver("a.csv", log(1))
    first = site.run().release.folder
    site.deliver("a.csv", log(2))
    compute = steps.compute

    def compute_then_spoil(*arguments):
        history = compute(*arguments)
        indices, rows, spans = (history.tables[name] for name in ("indices", "interruptions", "spans"))
        indices.read().with_columns(customer_minutes=7.0, saifi=math.inf).write_parquet(indices.path)
        pl.concat([rows.read()] * 2).write_parquet(rows.path)
        pl.concat([spans.read().with_columns(row_ids=pl.lit([0]))] * 2).write_parquet(spans.path)
        return history

    monkeypatch.setattr(steps, "compute", compute_then_spoil)
    with pytest.raises(ReconciliationError) as failure:
        site.run()
    for fault in ("indices_add_up", "rows_balance", "has_a_span", "interruptions repeats", "spans repeats", "finite"):
        assert fault in str(failure.value)
    assert releases.folders(site.site) == [first]


def test_status_and_file_notice_a_damaged_or_missing_file(site):
    site.deliver("log.csv", "start,duration_minutes,customers\n2023-12-30 10:00,60,5")
    site.run()
    (path := site.site.latest / "indices.parquet").chmod(0o600)
    path.write_bytes(path.read_bytes().replace(b"PAR1", b"PAR2"))
    (site.site.latest / "report.html").unlink()
    for verb in ("status", "file"):
        ended = site.command(verb)
        assert (ended.status, "indices.parquet, report.html" in " ".join(ended.text.split())) == (2, True)
    site.run()
    assert "checksums. Missing" not in site.command("status").out

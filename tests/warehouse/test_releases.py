import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

from schemas.errors import ReconciliationError
from schemas.tables import TABLES, VIEWS
from tests.support import Workspace
from warehouse.engine.build import Build
from warehouse.release import releases

OLD_DUCKDB = Path(sys.prefix) / "duckdb-1.0"


def log(customers):
    return f"event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,{customers}\n"


def test_a_copied_release_is_whole_and_described(demo, tmp_path):
    folder = shutil.copytree(demo.site.latest, tmp_path / "copy")
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["tables"].keys()) == (1, TABLES.keys())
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


@pytest.mark.skipif(not OLD_DUCKDB.exists(), reason="`make test` installs DuckDB 1.0")
def test_a_release_opens_in_duckdb_1_0(demo):
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(duckdb.__version__)\n"
        "for name in sys.argv[2:]:\n"
        "    print(db.sql(f'select count(*), max(hash(columns(*))) from {name}').fetchall()[0][0])\n"
        "print(db.sql('select count(comment) from duckdb_tables()').fetchall()[0][0])"
    )
    command = [sys.executable, "-c", script, demo.site.latest / "warehouse.duckdb", *TABLES, *VIEWS]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(OLD_DUCKDB)}, text=True)
    counts = [str(demo.value(f"select count(*) from {name}")) for name in TABLES | VIEWS]
    assert printed.split() == ["1.0.0", *counts, str(len(TABLES))]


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


def test_tables_that_do_not_reconcile_are_not_published(site):
    site.deliver("a.csv", log(1))
    first = site.run().release.folder
    site.deliver("a.csv", log(2))
    reconcile = Build.reconcile

    def spoil_then_reconcile(build):
        build.db.execute("update indices set customer_minutes = 7, saifi = 'inf' where period_kind = 'year'")
        build.db.execute("create table doubled as from interruptions union all from interruptions")
        build.db.execute("create or replace view interruptions as from doubled")
        reconcile(build)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(ReconciliationError) as failure:  # noqa: PT012
        patch.setattr(Build, "reconcile", spoil_then_reconcile)
        site.run()
    for fault in ("indices_add_up", "rows_balance", "interruptions repeats", "not finite"):
        assert fault in str(failure.value)
    assert releases.folders(site.site) == [first]

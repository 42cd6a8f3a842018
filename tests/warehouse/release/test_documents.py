"""A release explains itself."""

import json
import re
import tomllib

import duckdb
import frictionless
import polars as pl

from pipelines.predict.publishing import predicted
from schemas.tables import MAIN_TABLES, TABLES, VIEWS
from tests.support import ROOT
from warehouse.engine.lineage import inputs_of
from warehouse.release.releases import Release
from warehouse.templates import rendered


def test_it_carries_the_sql_that_made_it(demo):
    own = (ROOT / "warehouse/models").rglob("*.sql")
    assert all((demo.site.latest / "sql" / path.name).read_text() == rendered(path.read_text()) for path in own)
    assert (demo.site.latest / "sql/indices.sql").exists()
    assert len(list((demo.site.latest / "packs").glob("*.toml"))) == demo.value("select count(*) from regulations")


def test_the_page_of_tables_starts_with_the_main_ones(demo):
    page = (demo.site.latest / "tables.html").read_text()
    assert list(dict.fromkeys(re.findall(r'href="#(\w+)"', page)))[: len(MAIN_TABLES)] == list(MAIN_TABLES)
    assert set(re.findall(r'id="(\w+)"', page)) >= set(TABLES | VIEWS)
    assert all((demo.site.latest / link).exists() for link in re.findall(r'<a href="([^#"]+)"', page))


def test_the_inputs_of_a_prediction_are_the_tables_that_it_reads(demo):
    release, read = Release.latest(demo.site), set()
    calibrating = release.settings.prediction.model_copy(update={"calibrate": True})
    settings = release.settings.model_copy(update={"prediction": calibrating})
    predicted(lambda name: read.add(name) or release.table(name), settings, release.day)
    assert inputs_of("predicted_indices") == sorted(read)


def test_frictionless_accepts_the_data_package_and_reads_its_cells(demo):
    folder = demo.site.latest
    descriptor = json.loads((folder / "datapackage.json").read_text())
    assert frictionless.Package.validate_descriptor(descriptor).flatten(["message"]) == []
    for resource in frictionless.Package(descriptor).resources:
        rows = pl.read_parquet(folder / resource.path, n_rows=5)
        assert rows.columns == resource.schema.field_names
        for row in rows.rows():
            assert not any(resource.schema.read_cells(list(row))[1]), resource.name


def test_no_column_of_lists_is_empty_in_every_row(demo):
    """DuckDB 1.0 cannot read such a column from the warehouse file."""
    lists = [(t.name, c.name) for t in TABLES.values() for c in t.columns if c.kind in ("integers", "texts")]
    with duckdb.connect(str(demo.site.latest / "warehouse.duckdb"), read_only=True) as db:
        for table, column in lists:
            assert db.sql(f"select max(len({column})) from {table}").fetchall() != [(0,)], column


def test_the_settings_are_there_without_a_secret_and_a_changed_file_is_noticed(site, monkeypatch):
    site.configure("# The password is hunter2.\n[indices]\nsustained_minutes = 3\n")
    monkeypatch.setenv("GRIDLEDGER_SECRET", "hunter2")
    site.datasets(interruptions="start,duration_minutes,customers\n2023-03-01 10:00,60,5").run()
    folder = site.site.latest
    assert tomllib.loads((folder / "settings.toml").read_text())["indices"]["sustained_minutes"] == 3
    assert not any(b"hunter2" in path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert site.command("verify").status == 0
    (folder / "sql/indices.sql").chmod(0o644)
    (folder / "sql/indices.sql").write_text("select 2")
    assert site.command("verify").status != 0

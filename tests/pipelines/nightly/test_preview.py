"""The tables of the next release, made on demand."""

import json
from datetime import date

import pytest

import gridledger
from schemas.errors import InputError, PassingError
from schemas.tables import TABLES, VIEWS
from tests.warehouse.models.regulations.helpers import bill, outages
from warehouse.release import releases

HEAD = "event_id,start,duration_minutes,customers\n"
SAIFI = "select saifi from indices where scope = 'system' and period_kind = 'year' and basis = 'all'"


def test_a_preview_gives_every_table_of_the_run_that_follows(site):
    site.configure('[[regulation]]\npack = "ecuador-004-01-stage-2"').datasets(
        feeders="feeder_id,source_node\nF,s",
        components="component_id,component_class,from_node,to_node,failure_rate,repair_hours\nL,line,s,a,1,2",
        load_points="load_point_id,feeder_id,node\nT,F,a",
        customers="customer_id,load_point_id\nA,T",
        billing=[bill("A", 8760)],
        interruptions=outages("A", 26, -1),
    )
    with gridledger.open_site(site.root).preview() as preview:
        ahead = {name: preview.table(name).rows() for name in (*VIEWS, *TABLES)}
    assert releases.folders(site.site) == []
    assert all(ahead[name] for name in ("penalties", "predicted_indices", "doubts", "rejected_rows"))
    site.run()
    assert {name: ahead[name] for name in TABLES} == site.contents()
    assert {name: len(ahead[name]) for name in VIEWS} == {name: len(site.rows(f"from {name}")) for name in VIEWS}


def test_a_correction_is_seen_before_it_is_published(site):
    site.datasets(interruptions=HEAD + "E,2023-04-03 10:00,60,5", billing=[bill("A", 9)]).run()
    site.deliver("fix.csv", HEAD + "E,2023-04-03 10:00,60,8")
    ended = site.command(
        "query", f"select *, (select sum(kwh) from BILLING) as kwh from ({SAIFI})", "--preview", "--format", "json"
    )
    assert (json.loads(ended.out), site.value(SAIFI)) == ([{"saifi": 0.08, "kwh": 9}], 0.05)
    assert site.command("query", SAIFI, "--preview", "--release", 1).status == 2
    assert (site.run().published, site.value(SAIFI)) == (True, 0.08)


def test_a_preview_makes_only_what_is_read_and_only_reads(site, tmp_path):
    site.datasets(interruptions=HEAD + "E,2023-04-03 10:00,60,5")
    (outside := tmp_path / "outside.csv").write_text("a\n1")
    with gridledger.open_site(site.root).preview() as preview:
        days = preview.query("select local_day from interruptions where customers = ?", 5)
        assert days.rows() == [(date(2023, 4, 3),)]
        assert [path.name for path in preview.files.folder.iterdir()] == ["interruptions.parquet"]
        for sql, says in (("drop view interruptions", "only queries"), (f"from '{outside}'", "The query failed")):
            with pytest.raises(InputError, match=says):
                preview.query(sql)
        with pytest.raises(InputError, match="Did you mean indices"):
            preview.table("indexes")
        with pytest.raises(PassingError, match="in progress"):
            site.run()

import json
from datetime import timedelta

from pipelines.ledger import arrivals
from pipelines.nightly import run_record
from schemas.settings import Settings
from tests.support import Workspace, command

LOG = "event_id,start,duration_minutes,customers,cause\nE,2023-04-03 10:00,60,5,{}\n"


def test_a_new_site_runs_and_is_never_overwritten(tmp_path):
    site = Workspace(tmp_path / "new")
    assert "gridledger init" in site.command("run").err
    assert site.command("init", "--timezone", "America/Lima", "--name", 'Luz "del" Sur').status == 0
    assert site.site.settings().utility.name == 'Luz "del" Sur'
    assert [site.command(verb).status for verb in ("init", "demo", "status")] == [2, 2, 2]
    assert "no release yet" in site.command("query", "select 1").err
    assert "No files yet" in site.command("run").out
    assert command("init", site.site.settings_file / "inside").status == 2


def test_the_summary_and_queries_keep_text_as_text(site):
    cause = "=cmd|[bold]x\x1b[2J'; drop"
    site.deliver("[red]a.csv", LOG.format(cause) + "F,never,1,1,\n")
    ended = site.command("run")
    assert ended.out.splitlines()[3].split() == ["interruptions", "1", "2", "1", "1", "0", "0", "0"]
    assert "Row 3 of [red]a.csv is rejected" in ended.out
    assert f"Published {site.site.latest.resolve()}" in ended.out
    assert "Compute tables" in ended.err
    sql = "select cause, -customers as n, started_at, [1, 2] as list from interruptions"
    stored = cause.replace("\x1b", "")
    assert stored in site.command("query", sql).out
    assert json.loads(site.command("query", sql, "--format", "json").out) == [
        {"cause": stored, "n": -5, "started_at": "2023-04-03 10:00:00+00", "list": [1, 2]}
    ]
    assert (
        site.command("query", sql, "--format", "csv").out.splitlines()[1]
        == f'\'{stored},-5,2023-04-03 10:00:00+00,"[1, 2]"'
    )
    assert site.command("query", "select 1 where false", "--format", "json").out == "[]\n"
    target = site.root.parent / "written.csv"
    for statement in ("delete from indices", f"copy indices to '{target}'", "select nothing", "select error('x')", ""):
        assert site.command("query", statement).status == 2
    assert not target.exists()


def test_status_tells_a_failed_run_and_a_silent_feed(site, monkeypatch):
    today = site.site.settings().today()
    monkeypatch.setattr(arrivals, "now", lambda: f"{today}T00:00:00+00:00")
    site.configure(utility="customers_served = 100").deliver("a.csv", LOG.format(""))
    site.run()
    assert (site.command("status").status, site.command("status", "--strict").status) == (0, 1)
    assert site.findings("records_stop")

    monkeypatch.setattr(Settings, "today", lambda self: today + timedelta(days=20))
    monkeypatch.setattr(arrivals, "now", lambda: f"{today + timedelta(days=20)}T00:00:00+00:00")
    assert "feed is silent" in site.command("status").out
    assert site.run().published
    assert not site.run().published
    site.deliver("same-old-rows.csv", LOG.format("x"))
    site.run()
    assert len(site.findings("feed_silent")) == 1
    site.deliver("news.csv", LOG.format("").replace("04-03", "04-04"))
    site.run()
    assert site.command("status").status == 0

    monkeypatch.setattr(run_record, "now", lambda: f"{today - timedelta(days=3)}T00:00:00+00:00")
    site.deliver("broken.csv", "a,b\n1,2\n")
    assert site.command("run").status == 2
    ended = site.command("status")
    assert ended.status == 2
    assert "CRITICAL: The last run failed. interruptions/broken.csv" in ended.out
    assert "No run has started since" in ended.out


def test_a_night_with_nothing_new_loads_no_reader(site):
    site.deliver("a.csv", LOG.format(""))
    site.run()
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    program += "from pipelines.commands import cli; cli.main()"
    with site.process("run", program=program) as process:
        output = process.stdout.read()
    assert "Nothing new" in output
    assert {"pyarrow", "pandera", "numpy", "prefect"} & set(output.split()) == set()


def test_the_demo_can_be_run_again_in_its_folder(demo, tmp_path):
    assert "Nothing new" in demo.copy(tmp_path / "again").command("demo").out

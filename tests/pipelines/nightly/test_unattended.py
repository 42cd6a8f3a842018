"""What a site needs to go on by itself, on any machine."""

import ast
import errno
import os
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from pipelines.nightly.schedule import due_after
from tests.support import ROOT
from warehouse.release.releases import Release

HEADER = "event_id,start,duration_minutes,customers\n"
LOG = HEADER + "E,2023-04-03 10:00,60,5\n"


@pytest.mark.parametrize(
    ("cron", "after", "due"),
    [
        # A Monday that is an odd day of its month, and the last weekday of a month that ends on a Sunday.
        ("0 2 */2 * 1", "2026-01-06T00:00-05:00", "2026-01-19T02:00-05:00"),
        ("0 2 LW * *", "2026-05-01T00:00-04:00", "2026-05-29T02:00-04:00"),
        # A time that a clock change skips runs at the change, and one that it repeats runs once.
        ("30 2 * * *", "2026-03-08T00:00-05:00", "2026-03-08T03:00-04:00"),
        ("30 1 * * *", "2026-11-01T01:10-05:00", "2026-11-02T01:30-05:00"),
    ],
)
def test_when_a_run_is_due(site, cron, after, due):
    settings = site.configure(f'[schedule]\ncron = "{cron}"', timezone="America/New_York").site.settings()
    assert due_after(settings, datetime.fromisoformat(after)).isoformat(timespec="minutes") == due


def test_a_site_with_no_figures_is_not_ok(site):
    site.configure(utility="observed_from = 2023-01-01\nobserved_to = 2023-12-31").deliver("a.csv", HEADER)
    site.run()
    assert (site.command("status").status, "hold no valid row" in site.command("status").out) == (1, True)
    site.deliver("b.csv", LOG)
    site.run()
    told = site.command("status")
    assert (told.status, "No customers are served" in told.out, "no valid row" in told.out) == (1, True, False)


@pytest.mark.parametrize(("first", "depth"), [("pass", "mistyped"), ("import pandera.polars", "SCHEMA_ONLY")])
def test_nothing_in_the_environment_switches_validation_off(first, depth):
    program = f"{first}; from tests.support import read; print(read({LOG.replace(',5', ',-5')!r}).rows['status'][0])"
    off = {"PANDERA_VALIDATION_ENABLED": "False", "PANDERA_VALIDATION_DEPTH": depth}
    ended = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | off, cwd=ROOT, capture_output=True, text=True
    )
    assert ended.stdout == "rejected\n", ended.stderr


def test_latest_works_where_links_are_not_allowed(site, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EPERM, "Operation not permitted")

    site.configure("[publish]\nkeep_releases = 1").deliver("a.csv", LOG)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "symlink_to", refuse)
        patch.setattr(os, "link", refuse)
        site.run()
        site.deliver("b.csv", LOG.replace("E,", "F,"))
        release = site.run().release
        assert not site.run().published
    assert (site.site.latest.is_symlink(), site.table("interruptions").height) == (False, 2)
    assert site.site.latest_pointer.read_text() == release.id + "\n"
    assert [Release.latest(site.site).folder] == [path.resolve() for path in site.site.releases.iterdir()]
    site.run()
    assert (site.site.latest.is_symlink(), site.site.latest_pointer.exists()) == (True, False)


def test_no_file_imports_a_module_that_windows_lacks_at_its_top():
    posix_only = {"fcntl", "resource", "pwd", "grp", "termios", "tty", "pty", "syslog", "posix"}
    for path in (path for package in ("schemas", "warehouse", "pipelines") for path in (ROOT / package).rglob("*.py")):
        imports = [
            node for node in ast.parse(path.read_text("utf-8")).body if isinstance(node, ast.Import | ast.ImportFrom)
        ]
        assert not {getattr(node, "module", name.name) for node in imports for name in node.names} & posix_only, path

"""Sites with known answers. Those made of other people's data are run where that folder is beside the project."""

import shutil
import time
import tomllib
from contextlib import contextmanager
from decimal import Decimal
from types import SimpleNamespace

import duckdb
import pytest

from pipelines.sources import inbox
from tests.support import ROOT, Previewed, Workspace

OWN = sorted((ROOT / "tests/cases").rglob("case.toml"))
AREAS = {case.parent.parent.name for case in OWN}
OUTSIDE = [
    case for case in sorted((ROOT.parent / "shared/data").rglob("case.toml")) if case.parent.parent.name in AREAS
]


@contextmanager
def querying(site):
    if isinstance(site, Previewed):
        yield site.rows
    else:
        with duckdb.connect(str((site.site.latest / "warehouse.duckdb").resolve()), read_only=True) as db:
            yield lambda sql: db.execute(sql).fetchall()


def check(rows, expectation):
    found = [float(row[0]) if isinstance(row[0], Decimal) else row[0] for row in rows]
    wanted = expectation["is"] if isinstance(expectation["is"], list) else [expectation["is"]]
    within = expectation.get("within", 1e-9)
    wanted = [one if isinstance(one, str | bool) else pytest.approx(one, abs=within, rel=0) for one in wanted]
    assert found == wanted, expectation["sql"]


@pytest.mark.parametrize("case", OWN + OUTSIDE, ids=lambda case: case.parent.name)
def test_known_answers(case, tmp_path, monkeypatch, request):
    steps = tomllib.loads(case.read_text("utf-8"))["step"]
    # A small site needs a release only for a command. Those with penalties also go through the checks before one.
    is_quick = case in OWN and case.parent.parent.name not in ("penalties", "rules", "planning")
    is_quick &= not any(step.keys() & {"command", "exit", "says"} for step in steps)
    site = (Previewed if is_quick else Workspace)(shutil.copytree(case.parent, tmp_path / "site"))
    request.addfinalizer(site.close)
    monkeypatch.chdir(site.root)
    # The files were just copied, and no other process writes them.
    monkeypatch.setattr(inbox, "time", SimpleNamespace(time=time.time, sleep=lambda seconds: None))
    for path in [site.root, *site.root.rglob("*")]:
        path.chmod(path.stat().st_mode | 0o200)
    for step in steps:
        for name in step.get("remove", []):
            (site.site.inbox / name).unlink()
        if "deliver" in step:
            shutil.copytree(site.root / step["deliver"], site.site.inbox, dirs_exist_ok=True)
        with site.site.settings_file.open("a") as settings:
            settings.write(step.get("settings", "") + "\n")
        if is_quick:
            site.run()
        else:
            ended = site.command(step.get("command", "run"), *step.get("arguments", []))
            assert ended.status == step.get("exit", 0), ended.text
            assert [text for text in step.get("says", []) if text not in ended.text] == []
        if "expect" in step:
            with querying(site) as rows_of:
                for expectation in step["expect"]:
                    check(rows_of(expectation["sql"]), expectation)

"""The verbs review and accept, and adjust on single rows, as a user runs them."""

import re
import shlex
from types import SimpleNamespace

import pytest

from pipelines.commands import adjusting
from tests.support import Workspace, command, csv
from tests.warehouse.models.regulations.helpers import bill, under

pytestmark = pytest.mark.xdist_group("review")
WHY = ("--reason", "=The log", "--author", "Control room")
LOG = """event_id,start,end,load_point_id,customers,customer_minutes
E1,2023-03-01 00:00,2023-03-02 02:00,T,,
E2,2023-06-01 20:00,,T,,
,2023-07-01 20:00,2023-07-01 06:00,U,,
E4,2023-08-01 00:00,2023-08-02 02:00,U,,
E5,2023-09-01 10:00,2023-09-01 11:00,V,2,90
"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A and B have 1 kW each, and are off for 26 hours. A has an open row too, and B a rejected one."""
    datasets = {
        "customers": "customer_id,load_point_id\nA,T\nB,U\nC,V\nD,V",
        "billing": [bill(c, 8760) for c in "ABCD"],
    }
    site = Workspace(tmp_path_factory.mktemp("one") / "my site")
    return under(site, "ecuador-004-01-stage-2", interruptions=LOG, **datasets)


@pytest.fixture
def site(published, tmp_path):
    return published.copy(tmp_path / "my site")


def credits(site):
    return dict(site.rows("select customer_id, amount::varchar from credits"))


def test_the_commands_that_review_gives_close_the_doubts_for_later_exports_too(site):
    assert credits(site) == {}
    open_row, rejected_row = site.command("review").out.splitlines()[:2]
    assert re.match(
        r"[0-9a-f]{12}  open_interruption \(E2, interruptions.csv:3, 2023-06-01, .* 4.20 held back", open_row
    )
    accepting = shlex.split(open_row.split(" OR ")[1])[1:]
    mending = shlex.split(rejected_row.split("Close it: ")[1].split(" OR ")[0].replace("VALUE", "'2023-07-02 06:00'"))[
        1:
    ]
    assert [command(*arguments, *WHY).status for arguments in (accepting, mending)] == [0, 0]
    site.deliver("again.csv", LOG.replace("E1,", "E0,2023-01-05 10:00,2023-01-05 10:01,T,,\nE1,"))
    site.run()
    assert credits(site) == {"A": "4.20", "B": "8.40"}
    assert site.command("review").out == "No doubt is open.\n"
    assert "=The log" in site.command("explain", "--customer", "A").out

    assert site.command("accept", accepting[-1], "--undo", *WHY).status == 0
    site.run()
    assert credits(site) == {"B": "8.40"}


def test_an_acceptance_covers_only_the_doubts_that_exist(site):
    assert "Accepted 2 doubts" in site.command("accept", "--period", "2023", *WHY).out
    site.deliver("later.csv", csv([{"event_id": "E6", "start": "2023-06-01 21:00", "end": None, "load_point_id": "U"}]))
    site.run()
    assert credits(site) == {"A": "4.20"}


def test_in_a_terminal_it_goes_through_them(site, monkeypatch):
    answers = iter(["accept", "Control room", "The log", "mend", "cancelled=true", "A test of the system"])
    monkeypatch.setattr(adjusting, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))
    monkeypatch.setattr(adjusting.typer, "prompt", lambda question: next(answers))
    assert site.command("review", "--each").status == 0
    site.run()
    assert credits(site) == {"A": "4.20", "B": "4.20"}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["accept", *WHY], "Name the doubts"),
        (["accept", "0123", *WHY], "0123 is not among those doubts"),
        (["accept", "--code", "open_interuption", *WHY], "Did you mean open_interruption?"),
        (["accept", "--code", "open_interruption", "--period", "2023-01", *WHY], "no such doubt"),
        (["accept", "--code", "open_interruption", "--reason", "x"], "Give --author"),
        (["adjust", "--cancel", *WHY], "Give a ticket"),
        (["adjust", "--row", "interruptions.csv", "--cancel", *WHY], "is not FILE:LINE"),
        (["adjust", "--row", "interruptions.csv:9", "--cancel", *WHY], "No outage row"),
        (["adjust", "--row", "interruptions.csv:4", "--set", "cause=Tree", *WHY], "would still be rejected"),
        (["adjust", "E5", "--set", "end=2023-09-01 12:00", *WHY], "--set customer_minutes=N"),
    ],
)
def test_a_wrong_request_writes_nothing(published, arguments, said):
    ended = published.command(*arguments)
    assert (ended.status, said in ended.err) == (2, True), ended.text
    assert {path.name for path in published.site.inbox.iterdir()} == {"billing", "customers", "interruptions"}


def test_the_demo_has_open_and_accepted_doubts_and_credits_for_2025(demo):
    statuses = dict(demo.rows("select status, count(*) from doubts where code = 'rows_rejected' group by all"))
    assert statuses == {"open": 1, "accepted": 8}
    assert demo.value("select count(*) from credits where year(period_start) = 2025") > 0

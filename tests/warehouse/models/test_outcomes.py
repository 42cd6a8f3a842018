"""Each kind of finding has the outcome that it declares."""

import re

import pytest

from schemas.messages.findings import READING, Finding
from schemas.messages.kinds import kinds
from tests.support import ROOT
from tests.warehouse.models.regulations.helpers import bill, outages, under
from warehouse.engine import doubts
from warehouse.engine.sql_files import files_in

EVERY_TABLE = {"indices", "eia_861", "regulation_indices", "compliance", "penalties"}
# What each kind of figure means, written out again. This site has no incentive.
MARKED = {
    "outages": EVERY_TABLE,
    "regulated": {"regulation_indices", "compliance", "penalties"},
    "judged": {"compliance", "penalties"},
    "amounts": {"penalties"},
    "energy": {"indices", "penalties"},
    "indices": {"indices"},
    "counts": EVERY_TABLE - {"penalties"},
    "kva": {"indices"},
    "predictions": set(),
}


def test_each_kind_is_a_doubt_or_says_why_no_figure_is_left_wrong():
    for code, kind in kinds().items():
        assert bool(kind.touches) == bool(kind.caveat) != bool(kind.why), code
        assert kind.touches or kind.outcome in ("settled", "unknown", "harmless"), code
        assert not kind.touches or kind.outcome in ("rejected", "provisional", "unknown"), code


def test_each_kind_is_raised_somewhere():
    sources = [
        *ROOT.glob("warehouse/findings/**/*.sql"),
        *ROOT.glob("pipelines/**/*.py"),
        *ROOT.glob("warehouse/**/*.py"),
    ]
    quoted = {word for path in sources for word in re.findall(r"""(?<=["'])\w+(?=["'])""", path.read_text("utf-8"))}
    assert kinds().keys() - quoted == set()


def test_only_the_findings_about_filings_read_marked_figures():
    late = [file for file in files_in("findings").values() if doubts.needs_findings(file.reads)]
    assert [file.name for file in late] == ["changed_figures"]


@pytest.mark.filterwarnings("ignore:The phrase")
def test_each_kind_marks_the_tables_that_it_declares_and_no_others(site, monkeypatch):
    found = [Finding(code, "Found.", caveat=code) for code in kinds()]
    monkeypatch.setattr("pipelines.nightly.steps.findings_of_deliveries", lambda *night: found)
    rows = outages("T", 26, column="load_point_id")
    datasets = {"customers": "customer_id,load_point_id\nA,T", "billing": [bill("A", 8760)]}
    under(site, "ecuador-004-01-stage-2", interruptions=rows, **datasets)
    caveats = {name: set(site.value(f"select min(caveat) from {name}").split("; ")) for name in EVERY_TABLE}
    marked = {code: {name for name in EVERY_TABLE if code in caveats[name]} for code in kinds()}
    assert marked == {code: MARKED[kind.touches] if kind.touches else set() for code, kind in kinds().items()}
    assert site.column("select amount from credits") == []
    assert READING not in site.column("select code from findings")

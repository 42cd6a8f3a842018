import sys

import pytest

from pipelines.sources import inbox
from schemas.errors import InputError
from tests.pipelines.reading.test_formats import xlsx
from tests.support import YEAR_2023

HEAD = "event_id,start,duration_minutes,customers\n"


def test_clutter_is_ignored_and_any_other_file_is_reported(site):
    site.deliver("Log.CSV", HEAD + "A,2023-04-03,60,1\n")
    for name in ("~$log.xlsx", ".~lock.log.csv#", ".DS_Store", "Thumbs.db", "interruptions/.git/a.csv", "b.csv.part"):
        site.deliver(name, "junk")
    site.deliver("notes.pdf", "%PDF")
    site.deliver("interuptions/c.csv", HEAD)
    before = {path: path.read_bytes() for path in site.site.inbox.rglob("*") if path.is_file()}
    assert site.run().notices == [
        "inbox/interruptions/b.csv.part is named as a transfer under way, and was left.",
        "inbox/interruptions/notes.pdf is not in a known format, and was not read.",
        "inbox/interuptions/c.csv is not in the folder of a dataset. Did you mean interruptions?",
    ]
    assert len(site.findings("file_not_understood")) == 2
    assert {path: path.read_bytes() for path in site.site.inbox.rglob("*") if path.is_file()} == before
    assert site.command("status").status == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who has a file open")
def test_a_file_open_for_writing_waits_and_its_last_version_stands(site):
    site.configure(utility=YEAR_2023).deliver("a.csv", HEAD + "A,2023-04-03,60,1\n")
    feeders = site.deliver("feeders/f.csv", "feeder_id,customers\nF,50\n")
    site.run()
    with site.deliver("b.csv", HEAD + "B,2023-04-03,60,1").open("a") as log, feeders.open("w"):
        outcome = site.run()
        assert (outcome.published, len(outcome.notices)) == (True, 2)
        assert site.rows("select dataset, first_day::varchar from doubts where source_file = 'b.csv'") == [
            ("interruptions", "2023-04-04")
        ]
        assert (site.index("provisional", kind="month"), site.index("provisional")) == (False, True)
        assert not site.run().published
        log.write("50\n")
    feeders.write_text("feeder_id,customers\nF,151\n")
    site.run()
    assert (site.index("saifi"), site.findings("file_waiting")) == (1, [])


def test_a_file_that_grows_while_the_run_watches_waits(site, monkeypatch):
    path, waits = site.deliver("a.csv", HEAD + "A,2023-04-03,60,1"), []
    site.site.settings_file.write_text(site.site.settings_file.read_text().replace("seconds = 0", "seconds = 30"))

    class Clock:
        def time():
            return path.stat().st_mtime + 10

        def sleep(seconds):
            waits.append(seconds)
            path.write_text(HEAD + "A,2023-04-03,60,150\n")

    monkeypatch.setattr(inbox, "time", Clock)
    assert "still being written" in site.run().notices[0]
    assert (waits[0], site.table("deliveries").height) == (pytest.approx(20), 0)


def test_blocks_share_a_workbook_only_by_sheet(site):
    header = HEAD.strip().split(",")
    site.deliver(
        "a.xlsx", xlsx({name: [header, [name, "2023-04-03", 60, n]] for name, n in (("Faults", 1), ("Works", 2))})
    )
    blocks = '[sources.a]\ndataset = "interruptions"\nsheet = "Faults"\n[sources.b]\ndataset = "interruptions"\n'
    with pytest.raises(InputError, match=r"claimed by \[sources.a\] and \[sources.b\]"):
        site.configure(blocks).run()
    site.configure(blocks + 'sheet = "Works"').run()
    assert site.index("customer_interruptions") == 3

import random
import shutil
from datetime import datetime, timedelta

import pytest

from schemas.errors import InputError
from tests.pipelines.reading.test_formats import zipped
from tests.support import Workspace, csv

PERIOD = '[sources.oms]\ndataset = "interruptions"\nfiles = "ytd*"\nrestates = "period"\n'
EVENTS = '[sources.whole]\ndataset = "interruptions"\nfiles = "[ab].csv"\nrestates = "events"\n'


def event(name, day=1, customers=1, **more):
    start = datetime(2023, 1, 1) + timedelta(days=day)
    return {"event_id": name, "start": start, "duration_minutes": 60, "customers": customers, **more}


def current(site):
    return sorted(site.rows("select event_id, customers from interruptions"), key=str)


def replay(deliveries):
    """The rules, applied literally to one delivery after another."""
    held = {}
    for name, rows in deliveries:
        source, events = name.startswith("ytd"), {}
        for row in rows:
            events.setdefault((source, row["event_id"]), []).append(row)
        first, last = min(row["start"] for row in rows), max(row["start"] for row in rows)
        for key, steps in list(held.items()):
            if source and key[0] and key not in events and first <= steps[0]["start"] <= last:
                del held[key]
        for key, steps in events.items():
            stamps = [version[0].get("updated_at") for version in (held.get(key, [{}]), steps)]
            if not (all(stamps) and stamps[0] > stamps[1]):
                held[key] = steps
    return sorted(((row["event_id"], row["customers"]) for steps in held.values() for row in steps), key=str)


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence_of_nights_equals_a_replay_and_a_rebuild(site, seed, tmp_path):
    rng, deliveries = random.Random(seed), []
    site.configure(PERIOD + EVENTS)
    for night in range(4):
        # A source with no settings, whose readings change from night to night.
        free = [event(f"N{rng.randrange(5)}", rng.randrange(3), rng.randrange(3), note=n) for n in range(8)]
        site.deliver(rng.choice(["free.csv", f"free-{night}.csv"]), csv(free))
        for name in sorted(rng.sample(["a.csv", "b.csv", "ytd-1.csv", "ytd-2.csv"], 3)):
            rows = []
            for number in rng.sample(range(9), rng.randint(1, 6)):
                stamp = None if name.startswith("ytd") else rng.choice([None, "2023-02-01", "2023-02-02", "2023-02-03"])
                day, ticket = 3 * number + rng.randrange(3), f"EY{number}" if name.startswith("ytd") else f"E{number}"
                rows += [event(ticket, day, n, updated_at=stamp) for n in rng.sample(range(99), rng.randint(1, 2))]
            site.deliver(name, csv(rows))
            deliveries.append((name, rows))
        site.deliver("feeders/feeders.csv", f"feeder_id,customers\nF,{100 + night}\n")
        site.run()
        assert [row for row in current(site) if row[0].startswith("E")] == replay(deliveries)
        if night == 2:
            name = rng.choice(deliveries)[0]
            site.command("withdraw", name)
            deliveries.remove([delivery for delivery in deliveries if delivery[0] == name][-1])
    rebuilt = Workspace(tmp_path / "rebuilt").configure(PERIOD + EVENTS)
    shutil.copytree(site.site.ledger, rebuilt.site.ledger)
    rebuilt.run(rebuild=True)
    assert rebuilt.contents() == site.published().contents()


def test_a_reused_ticket_is_two_events(site):
    site.deliver("a.csv", csv([event("R", 1), event("S", 1), event("U", 1)]))
    site.deliver("b.csv", csv([event("R", 32), event("S", 31, 2), event("T", 1, 0), event("U", 40, 2)]))
    site.configure(EVENTS)
    site.run()
    assert current(site) == [("R", 1), ("R", 1), ("S", 2), ("T", 0), ("U", 1), ("U", 2)]
    # Only a twin may be one event with a corrected date.
    assert site.findings("ticket_reused") == [
        "Ticket R starts on 2023-01-02 and on 2023-02-02, so it counts as two events."
    ]
    assert site.rows("select source_file, source_row, superseded_by from set_aside_rows") == [("a.csv", 3, 2)]


def test_rows_with_no_ticket_are_known_by_their_content(site):
    kept, altered = event(None, 1), event(None, 2)
    site.deliver("log.csv", csv([kept, altered]))
    site.run()
    site.deliver("log.csv", csv([dict(reversed(kept.items())), altered | {"customers": 5}]))
    site.run()
    assert (current(site), site.findings("unkeyed_rows_changed")) == ([(None, 1), (None, 5)], [])
    site.deliver("other.csv", csv([kept | {"note": "not read"}, altered | {"customers": 5, "duration_minutes": 30}]))
    site.run()
    assert current(site) == [(None, 1), (None, 5), (None, 5)]
    assert site.findings("unkeyed_rows_changed") == [
        "Row 3 of log.csv has no ticket, and a later file has a row like it. Both count."
    ]


def test_a_cumulative_export_deletes_only_within_its_span(site):
    site.configure(PERIOD)
    short = event("ended-before-the-cut", 10, duration_minutes=10)
    site.deliver("ytd-1.csv", csv([event("old", 1), short, event("A", 10), event("gone", 15), event("spoilt", 16)]))
    site.deliver("ytd-2.csv", csv([event("A", 10), event("spoilt", 16, -1), event("B", 20)]))
    site.run()
    assert [name for name, _ in current(site)] == ["A", "B", "ended-before-the-cut", "old", "spoilt"]
    assert site.findings("events_deleted")[0].endswith("which was deleted: gone.")
    assert site.column("select subject from doubts where code = 'rows_rejected'") == ["spoilt"]


def test_a_refused_file_leaves_no_trace(site):
    site.configure(PERIOD)
    site.deliver("ytd-1.csv", csv([event(f"E{n}", n) for n in range(13)]))
    site.run()
    before = {path.name: path.read_bytes() for path in site.site.ledger.rglob("*") if path.is_file()}
    site.deliver("good.csv", csv([event("G")]))
    bad_rows = [event(f"B{n}", customers=-1) for n in range(11)]
    for rows, said in (
        ([event("E0", 0), event("E12", 12)], "would delete 11 of the 13"),
        (bad_rows + [event(f"E{n}", n) for n in range(208)], "(?s)11 of its 219.*row 2: customers '-1' is negative"),
    ):
        site.deliver("ytd-2.csv", csv(rows))
        with pytest.raises(InputError, match=said):
            site.run()
        assert {path.name: path.read_bytes() for path in site.site.ledger.rglob("*") if path.is_file()} == before
    site.deliver("ytd-2.csv", csv(bad_rows + [event(f"E{n}", n) for n in range(209)]))
    site.run()
    assert site.table("rejected_rows").height == 11


def test_withdrawing_goes_back_one_version_at_a_time(site):
    for customers in (1, 2):
        path = site.deliver("interruptions/2023/log.csv", csv([event("E", customers=customers)]))
        site.run()
    assert "Did you mean 2023/log.csv" in site.command("withdraw", "2023/log.cvs").err
    for arguments, left in (([path], [("E", 1)]), (["log.csv"], []), (["log.csv", "--undo"], [("E", 1)])):
        assert site.command("withdraw", *arguments).status == 0
        site.run()
        assert current(site) == left


def test_members_of_an_archive_correct_one_another_in_order(site):
    site.deliver("year.zip", zipped(**{"2.csv": csv([event("E", 1, 2)]), "1.csv": csv([event("E")]), "a.pdf": "x"}))
    site.run()
    assert site.rows("select source_file, rows_current from deliveries") == [
        ("year.zip/1.csv", 0),
        ("year.zip/2.csv", 1),
    ]
    assert site.findings("file_not_understood") == ["year.zip/a.pdf is not in a known format, and was not read."]


def test_rebills_and_credit_notes(site):
    head = "customer_id,period_start,period_end,kwh\n"
    site.deliver("billing/1.csv", head + "A,202301,,100\nA,202302,,100\nB,202301,,100\n")
    site.deliver("billing/2.csv", head + "A,2023-01-01,2023-01-31,80\nA,2023-02-02,2023-02-28,-30\nB,202301,,-100\n")
    site.run()
    assert site.rows("select customer_id, sum(kwh) from billing group by 1 order by 1") == [("A", 150)]
    assert len(site.findings("bill_in_two_files")) == 1


def test_reference_files_may_repeat_but_not_contradict(site):
    site.deliver("feeders/a.csv", "feeder_id,customers\nF,10\n")
    site.deliver("feeders/b.csv", "feeder_id,customers\nF,10\nG,5\n")
    site.run()
    assert site.column("select rows_duplicate from reference_files") == [0, 1]
    site.deliver("feeders/b.csv", "feeder_id,customers\nF,11\n")
    with pytest.raises(InputError, match=r"a.csv: row 2 gives feeder_id F, and so does b.csv, row 2.* set as_of"):
        site.run()
    (site.site.inbox / "feeders/a.csv").unlink()
    site.run()
    assert site.column("select customers from feeders") == [11]

"""Lists with no settings: those that vanish, those with dates in their names, and the names that they give."""

import shutil
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import pytest

from pipelines.nightly import night, steps
from pipelines.nightly.night import Night
from schemas.errors import InputError, PassingError
from tests.support import YEAR_2023
from warehouse.engine.read_rows import scan
from warehouse.engine.workers import on_threads

OUTAGE = "event_id,start,duration_minutes,load_point_id\nE,2023-04-03 10:00,60,T0\n"


def points(numbers, customers=10):
    return "load_point_id,customers\n" + "".join(f"T{number},{customers}\n" for number in numbers)


def remove(site, *names):
    for name in names:
        (site.site.inbox / name).unlink()


class Taken:
    """A night as far as the ledger, with no SQL."""

    def __init__(self, site):
        site.close()
        with site.site.locked():
            tonight = Night.begin(site.site, rebuild=False)
            collected = steps.collect(tonight)
            read = steps.read(tonight, collected.ledger, on_threads(1))
            self.rows = [row for one in read.deliveries.values() for row in scan(one.valid).collect().to_dicts()]
            steps.record(tonight, collected.ledger, read)
        self.batches = [batch for one in read.deliveries.values() for batch in one.batches]
        self.findings = steps.findings_of_deliveries(tonight, collected, read)
        self.codes = sorted({one.code for one in self.findings})
        self.fingerprint = tonight.fingerprint(collected.ledger, collected.left)

    def column(self, name):
        return sorted(str(row[name]) for row in self.rows)

    def of(self, code, *fields):
        return {tuple(getattr(one, name) for name in fields) for one in self.findings if one.code == code}


@pytest.mark.parametrize(
    ("new", "count", "codes"),
    [
        ([], 4, ["list_missing"]),
        (range(4, 7), 7, ["list_missing"]),
        # Half is not most. The rows that both give are the same, and are dropped later as repeats.
        (range(2, 6), 8, ["list_missing"]),
        (range(1, 5), 4, []),
    ],
)
def test_a_list_counts_until_newer_files_hold_most_of_its_ids(site, new, count, codes):
    site.deliver("load_points/old.csv", points(range(4)))
    Taken(site)
    remove(site, "load_points/old.csv")
    assert Taken(site).codes == ["list_missing"]
    for number in new:
        site.deliver(f"load_points/new-{number}.csv", points([number]))
    taken = Taken(site)
    assert (len(taken.rows), taken.codes, taken.fingerprint) == (count, codes, Taken(site).fingerprint)


def test_a_list_that_comes_back_is_as_before_and_one_that_is_withdrawn_goes(site):
    path = site.deliver("load_points/a.csv", points(range(4)))
    first = Taken(site)
    path.unlink()
    assert (gone := Taken(site)).rows == first.rows
    path.write_text(points(range(4)))
    assert Taken(site).fingerprint == first.fingerprint != gone.fingerprint
    assert site.command("withdraw", "a.csv").status == 0
    for _ in range(2):
        assert ((taken := Taken(site)).rows, taken.codes) == ([], ["delivery_withdrawn"])
        path.unlink(missing_ok=True)
    assert site.command("withdraw", "a.csv", "--undo").status == 0
    assert Taken(site).rows == first.rows


def test_a_new_file_overrules_the_rows_of_a_missing_one_and_puts_only_them_in_doubt(site):
    site.deliver("load_points/old.csv", points(range(4)))
    Taken(site)
    remove(site, "load_points/old.csv")
    site.deliver("load_points/new.csv", points([0], customers=99))
    taken = Taken(site)
    assert taken.column("customers") == ["10", "10", "10", "99"]
    assert taken.of("lists_disagree", "load_point_id", "touches") == {("T0", None), (None, "predictions")}


def test_a_bad_successor_retires_nothing_and_a_new_layout_does(site):
    site.configure(quality='on_bad_file = "set_aside"').deliver("load_points/old.csv", points(range(4)))
    Taken(site)
    remove(site, "load_points/old.csv")
    site.deliver("load_points/new.csv", "Trafo\nT9\n")
    assert ((taken := Taken(site)).codes, len(taken.rows)) == (["file_set_aside", "list_missing"], 4)
    site.configure('[sources.gis]\ndataset = "load_points"\ncolumns = { load_point_id = "Trafo" }')
    assert ((taken := Taken(site)).codes, taken.column("load_point_id")) == ([], ["T9"])


def test_a_year_keeps_its_special_days_until_a_newer_file_touches_it(site):
    for days, counting in (
        (["2022-03-01", "2023-03-01"], ["2022-03-01", "2023-03-01"]),
        (["2024-03-01"], ["2022-03-01", "2023-03-01", "2024-03-01"]),
        (["2023-07-01"], ["2022-03-01", "2023-07-01", "2024-03-01"]),
        (["2022-03-01", "2023-03-01"], ["2022-03-01", "2023-03-01", "2024-03-01"]),
    ):
        taken = Taken(site.datasets(special_days=[{"day": day, "class": "emergency"} for day in days]))
        assert (taken.column("day"), "list_missing" in taken.codes) == (counting, False)


def test_the_year_of_special_days_is_that_of_the_regulation(site):
    site.configure('[[regulation]]\npack = "gb-guaranteed-standards"')
    for day in ("2023-02-01", "2023-11-01"):
        taken = Taken(site.datasets(special_days=f"day,class\n{day},storm_1\n"))
    assert taken.column("day") == ["2023-02-01", "2023-11-01"]


@pytest.mark.parametrize(
    ("later", "is_dated"),
    [
        ("A,T1\nB,T2\nC,T1\nE,T1", True),
        ("A,T2\nB,T2\nC,T2\nD,T2", True),
        pytest.param("B,T2", False, id="changes"),
        pytest.param("A,T2\nB,T2\nC,T2", False, id="many changes"),
        pytest.param("E,T3\nF,T3\nG,T3\nH,T3", False, id="another region"),
    ],
)
def test_only_whole_lists_of_the_same_things_are_dated_by_their_names(site, later, is_dated):
    site.deliver("customers/2023-01-01.csv", "customer_id,load_point_id\nA,T1\nB,T1\nC,T1\nD,T1\n")
    site.deliver("customers/2023-06-01.csv", f"customer_id,load_point_id\n{later}\n")
    assert bool(Taken(site).of("reading", "setting", "value") == {("as_of", "file_name")}) == is_dated


def test_a_region_that_comes_alone_is_no_whole_list(site):
    for name, customers in (("north-2023-01", "ABC"), ("south-2023-01", "D"), ("north-2023-06", "ABC")):
        site.deliver(f"customers/{name}.csv", "\n".join(["customer_id", *customers]))
    assert Taken(site).codes == []


def test_dated_lists_count_after_they_leave_and_one_that_is_cut_short_is_refused(site):
    for month, customers in ((1, 10), (4, 20), (7, 10)):
        path = site.deliver(f"load_points/gis-2023-0{month}.csv", points(range(30), customers))
        taken = Taken(site)
        path.unlink()
    assert {(row["customers"], str(row["valid_from"])) for row in taken.rows} == {
        (10, "None"),
        (20, "2023-04-01"),
        (10, "2023-07-01"),
    }
    assert taken.codes == ["reading"]
    site.deliver("load_points/gis-2023-09.csv", points(range(5)))
    with pytest.raises(InputError, match="drops 25 of the 30 rows"):
        Taken(site)


def test_lists_that_were_accepted_are_doubted_and_not_refused_once_they_are_dated(site):
    for name, count in (("2023-01", 40), ("2023-04", 5), ("2023-07", 40), ("undated", 41)):
        site.deliver(f"customers/{name}.csv", "customer_id\n" + "".join(f"C{number}\n" for number in range(count)))
    assert Taken(site).codes == []
    taken = Taken(site.configure('[sources.lists]\ndataset = "customers"\nas_of = "file_name"'))
    assert taken.of("snapshot_cut_short", "first_day", "last_day") == {("2023-04-01", "2023-06-30")}
    assert taken.of("list_without_day", "source_file") == {("undated.csv",)}


@pytest.mark.parametrize(("other", "day"), [("03-02-2023", None), ("13-02-2023", "2023-02-01")])
def test_the_day_in_a_name_is_known_only_if_the_names_prove_their_order(site, other, day):
    for name in ("01-02-2023", other):
        site.deliver(f"{name}.csv", OUTAGE.replace("E,", f"{name},"))
    assert {batch.source_file: batch.named_day for batch in Taken(site).batches}["01-02-2023.csv"] == day


def test_a_file_that_is_not_read_touches_only_what_it_may_hold(site):
    site.deliver("log.csv", OUTAGE)
    expected = {
        "interruptions/log.pdf": {"outages"},
        "interruptions/log.xml": {"outages"},
        "interruptions/job.xml": {"nothing"},
        "interruptions/README.txt": {"nothing"},
        "interruptions/map.png": {"nothing"},
        "interruptions/log.bak": {"nothing"},
        "billing/bills.mdb": {"energy"},
        "works/works.mdb": {"nothing"},
        "feeders/feeders.mdb": {"outages", "predictions"},
    }
    contents = {"log.bak": OUTAGE, "log.xml": "<a><de>2023-04-03</de><ate>2023-04-04</ate></a>", "job.xml": "<job/>"}
    for name in expected:
        site.deliver(name, contents.get(name.partition("/")[2], "something"))
    found = Taken(site).of("file_not_understood", "dataset", "source_file", "touches")
    assert found == {(*name.split("/"), one) for name, touches in expected.items() for one in touches}


def test_an_inbox_that_is_gone_is_a_passing_fault_if_it_held_files(site):
    Taken(site)
    site.deliver("log.csv", OUTAGE)
    Taken(site)
    shutil.rmtree(site.site.inbox)
    assert [site.command("run").status for _ in range(2)] == [3, 3]
    site.site.inbox.mkdir()
    Taken(site)
    site.site.inbox.rmdir()
    assert len(Taken(site).rows) == 1


def test_names_in_lists_are_spelled_as_listed_and_placeholders_are_blank(unpublished):
    unpublished.datasets(
        feeders="feeder_id\nPeñón 1\nsur\nSUR\n-",
        load_points="load_point_id,feeder_id,district_id\nT1,PENON1,Town\nT2,Sur,N/A\nT3,-,null",
        customers="customer_id,load_point_id,district_id\nA,t 1,TOWN\nB,#N/A,",
        special_days="day,district_id,class\n2023-04-03,town,emergency\n2023-04-03,Town,emergency",
    ).run()
    rows = unpublished.models.frame
    assert rows("select feeder_id, district_id from load_points order by load_point_id").rows() == [
        ("Peñón 1", "Town"),
        ("Sur", None),
        ("-", None),
    ]
    assert rows("select load_point_id, district_id from customers order by 1").rows() == [("T1", "Town"), (None, None)]
    assert rows("select district_id from special_days").rows() == [("Town",)]
    assert "PENON1 differs from the listed name Peñón 1 only by case, accents or spaces." in unpublished.column(
        "select evidence from readings"
    )


def test_an_undated_change_reaches_only_its_places_and_the_days_before_it(unpublished):
    head, log = "load_point_id,feeder_id,customers\n", OUTAGE + "F,2023-04-03 10:00,60,T2\n"
    unpublished.configure(utility=YEAR_2023).datasets(interruptions=log)
    unpublished.deliver("load_points/gis.csv", head + "T0,A,10\nT1,B,10\nT2,C,10\nT3,A,10\n")
    Taken(unpublished)
    remove(unpublished, "load_points/gis.csv")
    unpublished.deliver("load_points/gis-2023-07-01.csv", head + "T0,B,10\nT1,B,10\nT2,C,10\nT3,A,10\n")
    unpublished.run()
    marked = "select scope_id, month(period_start) from indices where period_kind = 'semester' and provisional"
    assert set(unpublished.rows(marked)) == {("all", 1), ("A", 1), ("B", 1)}


def test_a_later_undated_list_of_customers_reaches_those_who_moved_came_or_left(unpublished):
    head = "customer_id,load_point_id\n"
    unpublished.configure(utility=YEAR_2023).datasets(interruptions=OUTAGE)
    for rows in ("A,T0\nB,T0\nC,T0\nmoves,T0\nleaves,T0", "A,T0\nB,T0\nC,T0\nmoves,T1\ncomes,T0"):
        Taken(unpublished.datasets(customers=head + rows))
    unpublished.run()
    found = "select distinct customer_id from found where code = 'past_rewritten' and level = 'customer' order by 1"
    assert unpublished.models.frame(found)["customer_id"].to_list() == ["comes", "leaves", "moves"]


def test_the_night_its_rebuild_and_verify_agree_and_diff_tells_of_a_new_reading(site, monkeypatch):
    site.configure(utility=YEAR_2023).datasets(interruptions=OUTAGE, special_days="day,class\n2022-01-01,emergency")
    site.deliver("feeders/feeders.csv", "feeder_id,substation\nF,North")
    site.deliver("districts/districts.csv", "district_id\nTown")
    site.deliver("load_points/2023-01.csv", points(range(4)))
    site.run()
    remove(site, "load_points/2023-01.csv", "districts/districts.csv")
    site.datasets(special_days="day,class\n2023-01-01,emergency", feeders="feeder_id,substation\nF,South")
    site.deliver("load_points/2023-06.csv", points(range(5)))
    site.deliver("log.pdf", "%PDF")
    changed = site.run().release.manifest["changed_readings"]
    assert "A reading changed: as_of of load_points was the default, and is file_name." in changed[0]
    assert site.index("saifi", start="2023-04-01", kind="month") == 0.25
    assert {"past_rewritten", "file_not_understood"} <= set(site.column("select code from doubts"))
    assert "as_of of load_points" in site.command("diff").out
    assert (site.run().published, site.command("verify").status) == (False, 0)
    assert "districts.csv is no longer in the inbox" in site.command("status").out
    before = site.contents()
    site.run(rebuild=True)
    assert site.contents() == before

    monkeypatch.setattr(night, "now", lambda: (datetime.now(UTC) - timedelta(hours=25)).isoformat())
    with pytest.raises(PassingError, match="Set the clock"):
        site.run()


def test_an_accepted_file_that_can_no_longer_be_read_stops_a_run_only_under_new_settings(site):
    site.deliver("log.csv", OUTAGE)
    Taken(site)
    site.configure('[sources.oms]\ndataset = "interruptions"\ncolumns = { start = "Off" }')
    with pytest.raises(InputError, match="The ledger holds it"):
        Taken(site)
    # As after an upgrade that reads the same settings more strictly.
    with patch.object(Night, "has_same_settings", True):
        assert Taken(site).codes == ["file_set_aside"]
    assert len(Taken(site.configure()).rows) == 1


def test_new_lists_that_clash_are_refused_and_accepted_ones_are_doubted(site):
    site.deliver("load_points/a.csv", "load_point_id,customers,Count\nT0,10,10\n")
    site.deliver("load_points/b.csv", "load_point_id,customers,Count\nT0,10,20\nT1,5,5\n")
    assert Taken(site).codes == []
    taken = Taken(site.configure('[sources.gis]\ndataset = "load_points"\ncolumns = { customers = "Count" }'))
    assert (taken.column("customers"), taken.codes) == (["20", "5"], ["lists_disagree"])
    site.deliver("load_points/c.csv", "load_point_id,Count\nT1,6\n")
    with pytest.raises(InputError, match=r"b.csv: row 3 gives load_point_id T1, and so does c.csv, row 2"):
        Taken(site)

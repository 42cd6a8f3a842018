"""Night after night, against real PostgreSQL, MariaDB and SQLite."""

import json
from datetime import UTC, datetime, timedelta

import connectorx
import polars as pl
import pytest

from pipelines.ledger.arrivals import FoundFile
from pipelines.ledger.deliveries import Ledger, now
from pipelines.sources import database
from schemas.errors import InputError
from tests.database_servers import PASSWORD, only
from warehouse.files import digest, sha256

pytestmark = [pytest.mark.xdist_group("databases"), pytest.mark.usefixtures("in_this_process")]

SOURCE = """
[sources.oms]
dataset = "interruptions"
query = "select * from outages; "
url_env = "OMS_URL"
watermark = "Changed"
columns = { event_id = "ticket", updated_at = "changed" }
"""
WEEKLY = SOURCE + "full_fetch_days = 7\n"
NEXT_YEAR = f"{datetime.now(UTC).year + 2}-04-04"


def create(db, *rows, changed=None, ticket="int"):
    clock = "timestamp" if db.url.startswith("postgresql") else "datetime"
    columns = f"ticket {ticket}, start {clock}, duration_minutes numeric(6, 1), customers int"
    db.execute(f"create table outages ({columns}, changed {changed or clock})")
    insert(db, *rows)


def insert(db, *rows):
    """Each is a ticket, its customers and its watermark. Counts are powers of two, so their sum names the rows."""
    for ticket, customers, changed in rows:
        stamp = "null" if changed is None else repr(changed)
        db.execute(f"insert into outages values ({ticket}, '2023-04-03 10:00:00', 90.5, {customers}, {stamp})")


def customers_after_a_night(site):
    site.run()
    return site.value("select sum(customers) from interruptions")


def fetched(site):
    """The counts in the rows that tonight's fetch adds to the ledger."""
    site.close()
    with site.site.locked():
        site.site.scratch.mkdir(parents=True, exist_ok=True)
        before = len((ledger := Ledger.open(site.site)).deliveries)
        database.fetch(ledger, "oms", site.site.settings().sources["oms"])
        ledger.commit()
    new = [pl.read_parquet(ledger.copies.read(one.sha256)) for one in ledger.deliveries[before:]]
    return sorted(count for rows in new for count in rows["customers"])


def days_later(monkeypatch, days):
    later = (datetime.now(UTC) + timedelta(days=days)).isoformat(timespec="seconds")
    monkeypatch.setattr(database, "now", lambda: later)


@only("postgres")
def test_a_site_lives_on_queries_and_keeps_no_secret(site, db, monkeypatch):
    create(db, (1, 1, "2023-04-04"), (1, 2, "2023-04-04"), (2, 4, "2023-04-06"), (3, 0, "2023-04-02"))
    feeders = "[sources.gis]\ndataset = 'feeders'\nurl_env = 'OMS_URL'\n"
    feeders += "query = \"select 'F' as feeder_id, 200 as customers\"\n"
    outputs = site.configure(SOURCE + feeders).command("run").text
    assert site.index("[customer_minutes, customers_served]") == [7 * 90.5, 200]
    assert not site.run().published

    db.execute("update outages set customers = 8, changed = '2023-04-07' where customers = 2")
    outputs += site.command("run").text
    assert site.index("customer_interruptions") == 1 + 8 + 4
    assert site.column("select rows_read from deliveries") == [4, 3]

    monkeypatch.delenv("OMS_URL")
    before = site.contents()
    site.run(rebuild=True)
    assert site.contents() == before
    stored = [path.read_bytes() for path in site.root.rglob("*") if path.is_file()]
    assert not any(secret.encode() in content for secret in (PASSWORD, "127.0.0.1") for content in stored)
    assert PASSWORD not in outputs
    entry = json.loads((site.site.ledger / "ledger.json").read_text())["deliveries"][0]
    assert entry["name"] == "oms/fetch-000001.parquet"


@pytest.mark.parametrize("kind", [None, "date"])
def test_a_night_fetches_the_tickets_that_changed(site, db, kind):
    create(db, (1, 1, "2023-04-04"), (1, 2, "2023-04-04"), (2, 4, "2023-04-06"), (3, 8, "2023-04-02"), changed=kind)
    assert fetched(site.configure(SOURCE)) == [1, 2, 4, 8]
    assert fetched(site) == []
    # A row arrives late with the watermark's own stamp, and another has none.
    insert(db, (4, 16, "2023-04-06"), (5, 32, None))
    assert fetched(site) == [4, 16, 32]
    db.execute("update outages set changed = '2023-04-07' where customers = 2")
    assert fetched(site) == [1, 2, 4, 16, 32]


@only("sqlite")
def test_sqlite_compares_times_and_not_their_text(site, db):
    create(db, (1, 1, "2023-04-06T09:00:00"), (2, 2, "2023-04-05 08:00"))
    fetched(site.configure(SOURCE))
    insert(db, (3, 4, "2023-04-06 10:00"), (4, 8, "2023-04-05T23:00:00-11:00"), (5, 16, "7 April"))
    assert fetched(site) == [1, 4, 8, 16]


@pytest.mark.parametrize(("db", "kind"), [("postgres", "timestamptz"), ("mariadb", "timestamp null")], indirect=["db"])
def test_a_watermark_with_a_zone_is_an_instant(site, db, kind):
    create(db, (1, 1, "2023-04-06 09:00"), (2, 2, "2023-04-06 08:00"), changed=kind)
    fetched(site.configure(SOURCE + "watermark_overlap = 30"))
    insert(db, (3, 4, "2023-04-06 08:31"), (4, 8, "2023-04-06 08:29"))
    assert fetched(site) == [1, 4]


def test_a_watermark_in_the_future_hides_nothing(unpublished, db):
    site = unpublished.configure(SOURCE)
    create(db, (1, 1, NEXT_YEAR), (2, 2, "2023-04-05"))
    assert fetched(site) == [1, 2]
    insert(db, (3, 4, "2023-04-06"))
    assert customers_after_a_night(site) == 7
    assert site.findings("watermark_in_future") == [
        f"oms/fetch-000002.parquet has 1 row whose changed is in the future, such as {NEXT_YEAR}."
    ]
    db.execute("update outages set changed = '2023-04-04', customers = 8 where ticket = 1")
    assert customers_after_a_night(site) == 14
    assert site.findings("watermark_in_future") == []


@only("postgres")
@pytest.mark.parametrize("kind", ["date", "timestamp", "timestamptz"])
def test_a_watermark_beyond_the_calendar_hides_nothing(site, db, kind):
    create(db, (1, 1, "20233-04-04"), (2, 2, "infinity"), (3, 4, "-infinity"), (4, 8, "2023-04-05"), changed=kind)
    assert fetched(site.configure(SOURCE)) == [1, 2, 4, 8]
    insert(db, (5, 16, "2023-04-06"))
    assert fetched(site) == [1, 2, 8, 16]


@only("postgres")
def test_times_beyond_the_calendar_reject_their_rows_and_no_others(unpublished, db):
    create(db, (1, 1, "20233-04-04"), (2, 2, "infinity"), (3, 4, "2023-04-05"))
    unpublished.configure(SOURCE).run()
    assert unpublished.column("select column_name from rejected_rows") == ["updated_at"] * 2
    assert unpublished.column("select customers from interruptions") == [4]


@pytest.mark.parametrize("kind", ["bigint", "numeric(12)"])
def test_a_number_that_is_far_too_high_hides_nothing(site, db, kind):
    create(db, (1, 1, 9), (2, 2, 10), (3, 4, 11000), changed=kind)
    fetched(site.configure(SOURCE))
    insert(db, (4, 8, 12))
    assert fetched(site) == [2, 4, 8]


def test_a_numeric_identifier_is_the_one_in_the_files(unpublished, db):
    create(db, (71, 1, "2023-04-04"), ticket="numeric(10)")
    query = "select ticket, ticket as customer_id, start, duration_minutes, changed from outages"
    site = unpublished.configure(SOURCE.replace("select * from outages", query))
    site.datasets(customers="customer_id,feeder_id\n71,F\n72,G\n").run()
    assert site.rows("select event_id, customer_id, duration_minutes from interruptions") == [("71", "71", 90.5)]
    assert site.index("customer_minutes", "F") == 90.5


def test_a_full_fetch_removes_what_was_deleted(unpublished, db, monkeypatch):
    site = unpublished.configure(WEEKLY)
    create(db, (1, 1, "2023-04-04"), (1, 2, "2023-04-05"), (2, 4, "2023-04-04"), (3, 8, "2023-04-06"))
    db.execute("update outages set start = '2023-01-05 10:00:00' where ticket = 2")
    fetched(site)
    # The ticket that started first, and the newest row of another.
    db.execute("delete from outages where customers in (2, 4)")
    days_later(monkeypatch, 6)
    assert fetched(site) == []
    days_later(monkeypatch, 7)
    assert customers_after_a_night(site) == 1 + 8
    assert site.findings("events_deleted")[0].endswith("1 event of its period, which was deleted: 2.")
    insert(db, (2, 16, "2023-04-07"))
    assert fetched(site) == [8, 16]
    assert customers_after_a_night(site) == 1 + 8 + 16


@only("sqlite")
def test_a_full_fetch_leaves_the_tickets_of_other_sources(unpublished, db, monkeypatch):
    site = unpublished.configure(WEEKLY + "[sources.old]\ndataset = 'interruptions'\nsame_events_as = 'oms'")
    site.deliver("old.csv", "event_id,start,duration_minutes,customers\n9,2023-04-03 10:00,60,4\n")
    create(db, (1, 1, "2023-04-04"))
    assert customers_after_a_night(site) == 5
    db.execute("delete from outages")
    days_later(monkeypatch, 7)
    assert site.published().value("select sum(customers) from interruptions") == 4


@only("sqlite")
def test_a_full_fetch_that_would_delete_much_is_refused(unpublished, db, monkeypatch):
    create(db, *((ticket, 1, "2023-04-04") for ticket in range(12)))
    fetched(unpublished.configure(WEEKLY))
    db.execute("delete from outages where ticket > 0")
    days_later(monkeypatch, 7)
    with pytest.raises(InputError, match=r"would delete 11 of the 12 earlier events.*remove full_fetch_days"):
        unpublished.run()


@pytest.mark.parametrize(
    ("kind", "early", "newest", "late"),
    [
        (None, "2023-04-05 07:00:00", "2023-04-06 09:00:00", "2023-04-05 08:00:00"),
        ("date", "2023-04-04", "2023-04-06", "2023-04-05"),
        ("bigint", 700, 1000, 701),
    ],
)
def test_a_late_commit_is_found_with_no_setting(site, db, kind, early, newest, late):
    create(db, (1, 1, early), (2, 2, early), (3, 4, newest), (4, 8, newest), changed=kind)
    if kind == "bigint":
        db.execute("update outages set changed = 999 where ticket = 3")
    fetched(site.configure(SOURCE))
    assert fetched(site) == []
    insert(db, (2, 16, late))
    # The late row, the rest of its ticket and the rows at the watermark, but not ticket 1.
    assert [count for count in fetched(site) if count != 4] == [2, 8, 16]
    assert fetched(site) == []


@only("sqlite")
def test_a_number_looks_back_a_thousand_rows_and_to_the_day_before(site, db, monkeypatch):
    def insert_even(first, last):
        numbers = f"with n(i) as (select {first} union all select i + 2 from n where i < {last})"
        db.execute(f"{numbers} insert into outages select i, '2023-04-03 10:00:00', 90.5, 0, i from n")

    create(db, changed="int")
    insert_even(2, 4000)
    fetched(site.configure(SOURCE))
    insert(db, (2001, 1, 2001), (2003, 2, 2003))
    assert sum(fetched(site)) == 2
    days_later(monkeypatch, 1)
    insert_even(4002, 9000)
    fetched(site)
    insert(db, (4001, 4, 4001))
    assert sum(fetched(site)) == 4
    days_later(monkeypatch, 7)
    assert sum(fetched(site)) == 1 + 2 + 4


@only("sqlite")
def test_two_numbers_that_are_far_too_high_hide_nothing(site, db):
    create(db, (1, 1, 9), (2, 2, 11000), (3, 4, 11001), changed="int")
    fetched(site.configure(SOURCE))
    insert(db, (4, 8, 10))
    assert fetched(site) == [2, 4, 8]


@only("sqlite")
def test_settings_that_are_written_out_win(site, db, monkeypatch):
    create(db, (1, 1, "2023-04-05"), (2, 2, "2023-04-06"), (3, 4, "2023-04-06"))
    fetched(site.configure(SOURCE + "watermark_overlap = 0\nfull_fetch_days = 0"))
    insert(db, (4, 8, "2023-04-05 23:59"))
    db.execute("delete from outages where ticket = 2")
    days_later(monkeypatch, 30)
    assert fetched(site) == []


@only("postgres")
def test_late_bills_are_found_and_held_ones_are_not_delivered_again(site, db, monkeypatch):
    create(db, (1, 1, "2023-03-01"), (2, 2, "2023-04-05"), (3, 4, "2023-04-06"))
    bills = SOURCE.replace("interruptions", "billing").partition("columns =")[0]
    fetched(site.configure(bills + 'columns = { customer_id = "ticket", period_start = "start", kwh = "customers" }'))
    insert(db, (4, 8, "2023-04-04"), (5, 16, "2023-02-01"))
    assert fetched(site) == [4, 8]
    days_later(monkeypatch, 7)
    assert fetched(site) == [4, 16]
    assert fetched(site) == []


def monthly(db, months=6):
    """Ticket n starts on the first of month n, is changed on the second, and has 2^n customers."""
    create(db, *((n, 2**n, f"2023-{n:02}-02 10:00:00") for n in range(1, months + 1)))
    for n in range(1, months + 1):
        db.execute(f"update outages set start = '2023-{n:02}-01 10:00:00' where ticket = {n}")


@only("postgres", "sqlite")
def test_a_bill_that_leaves_the_database_is_in_doubt_until_it_is_back(unpublished, db, monkeypatch):
    monthly(db)
    query = "select ticket as customer_id, date(start) as period_start, date(start) as period_end, customers as kwh, "
    bills = SOURCE.replace("interruptions", "billing").replace("select *", f"{query} customers, changed")
    fetched(site := unpublished.configure(bills.partition("columns =")[0]))
    db.execute("delete from outages where ticket in (1, 3)")
    days_later(monkeypatch, 7)
    assert fetched(site) == [64]
    assert fetched(site) == []
    insert(db, (7, 128, "2023-07-02 10:00:00"))
    site.deliver("outages.csv", "start,duration_minutes,customers\n2023-03-01 10:00,60,4\n")
    site.run()
    doubts = "select subject, first_day::text, last_day::text from doubts where code = 'bill_left_database'"
    assert site.rows(doubts) == [("3", "2023-03-01", "2023-03-01")]
    db.execute("insert into outages values (3, '2023-03-01 10:00:00', 1, 8, '2023-07-03 10:00:00')")
    days_later(monkeypatch, 14)
    site.run()
    assert site.rows(doubts) == []


def test_with_no_setting_deletions_are_found_and_purged_tickets_stay(unpublished, db, monkeypatch):
    monthly(db)
    fetched(site := unpublished.configure(SOURCE))
    db.execute("delete from outages where ticket in (1, 2, 4, 6)")
    days_later(monkeypatch, 6)
    assert fetched(site) == []
    days_later(monkeypatch, 7)
    assert customers_after_a_night(site) == 2 + 4 + 8 + 32
    days_later(monkeypatch, 14)
    assert fetched(site) == []


@pytest.mark.parametrize("purge", ["ticket < 0", "ticket < 3", "ticket > 0"])
def test_a_full_fetch_that_finds_no_deletion_is_nothing_new(site, db, monkeypatch, purge):
    monthly(db)
    fetched(site.configure(SOURCE))
    db.execute("update outages set customers = 1, changed = '2023-07-01 10:00:00' where ticket = 5")
    assert fetched(site) == [1, 64]
    db.execute(f"delete from outages where {purge}")
    days_later(monkeypatch, 7)
    assert fetched(site) == []
    # The next is a week later, though the ledger does not tell of this one.
    insert(db, (7, 128, "2020-01-01 10:00:00"))
    days_later(monkeypatch, 13)
    assert fetched(site) == []
    days_later(monkeypatch, 14)
    assert 128 in fetched(site)


@only("sqlite")
def test_a_window_on_the_watermark_erases_nothing_behind_an_old_ticket(unpublished, db, monkeypatch):
    monthly(db, 7)
    fetched(site := unpublished.configure(SOURCE.replace(', updated_at = "changed"', "")))
    db.execute("update outages set changed = '2023-08-01 10:00:00' where ticket = 1")
    db.execute("delete from outages where changed < '2023-04' or ticket = 5")
    days_later(monkeypatch, 7)
    assert fetched(site) == [2, 16, 64, 128]
    db.execute("delete from outages where ticket = 6")
    days_later(monkeypatch, 14)
    assert customers_after_a_night(site) == 2 + 4 + 8 + 16 + 128


@only("sqlite")
def test_with_no_setting_a_deleted_step_goes(unpublished, db, monkeypatch):
    create(db, (1, 1, "2023-04-04"), (1, 2, "2023-04-05"), (2, 4, "2023-04-06"))
    fetched(unpublished.configure(SOURCE))
    db.execute("delete from outages where customers = 2")
    days_later(monkeypatch, 7)
    assert customers_after_a_night(unpublished) == 1 + 4


@only("sqlite")
def test_with_no_setting_an_answer_that_is_cut_short_is_refused(unpublished, db, monkeypatch):
    create(db, *((ticket, 1, "2023-04-04") for ticket in range(12)))
    fetched(unpublished.configure(SOURCE))
    db.execute("delete from outages where ticket > 0")
    days_later(monkeypatch, 7)
    for _ in range(2):
        with pytest.raises(InputError, match=r"would delete 11 of the 12 earlier events.*full_fetch_days = 0"):
            unpublished.run()


def fetch_as_the_first_release_did(site, url):
    with site.site.locked():
        site.site.scratch.mkdir(parents=True, exist_ok=True)
        ledger, draft = Ledger.open(site.site), site.site.scratch / "draft"
        pl.DataFrame(connectorx.read_sql(url, "select * from outages", return_type="arrow")).write_parquet(draft)
        ledger.copies.staged[sha256(draft)] = draft
        query = digest(["select * from outages", "Changed"])
        ledger.append(
            FoundFile("interruptions", "oms/fetch-000001.parquet", sha256(draft), 0, "oms", query).entry(0, now())
        )
        ledger.commit()


def test_an_old_ledger_gets_the_rows_that_it_missed_and_none_twice(unpublished, db):
    # A row with no ticket is known by its text, so it would count twice if it now arrived in another form.
    create(db, ("null", 1, "2023-04-04 10:00:00"), (2, 2, f"{NEXT_YEAR} 10:00:00"))
    fetch_as_the_first_release_did(unpublished.configure(SOURCE), db.url)
    insert(db, (3, 4, "2023-04-01 10:00:00"))
    assert customers_after_a_night(unpublished) == 7

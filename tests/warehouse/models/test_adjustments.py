"""Corrections and rulings that outlive the next export."""

from tests.support import csv
from tests.warehouse.models.regulations.helpers import outages, under

HEAD = "event_id,start,end,customers,load_point_id\n"


def adjustment(event_id, field, value, **more):
    return {"event_id": event_id, "field": field, "value": value, "reason": "Log", "author": "Office", **more}


def test_what_cannot_apply_is_reported_and_the_rest_applies(site):
    tickets = [f"{name},2023-03-01 10:00,2023-03-01 12:00,10," for name in "ABCDEFG"]
    site.deliver("log.csv", HEAD + "\n".join([*tickets, "G,2023-06-01 10:00,2023-06-01 12:00,10,"]))
    rows = [
        (adjustment("A", "ended_at", "2023-03-01 11:00"), "applied"),
        # By itself it would start after the end. With the next one, it is sound.
        (adjustment("B", "start", "2023-03-02 10:00"), "applied"),
        (adjustment("B", "duration_minutes", "0:30"), "applied"),
        (adjustment("C", "start", "2023-03-01 11:00"), "applied"),
        (adjustment("C", "end", "2023-03-01 09:00"), "the end would be before the start"),
        (adjustment("D", "customers", "-5"), "'-5' is negative"),
        (adjustment("D", "kind", "Planned"), "applied"),
        (adjustment("E", "customers", None), "nothing would say who was off"),
        (adjustment("E", "kva", "7", who="T9"), "no row of the ticket fits"),
        (adjustment("F", "cancelled", "yes", ruling="refused"), "refused"),
        (adjustment("G", "customers", "1"), "several events have that ticket"),
        (adjustment("G", "customers", "2", event_day="2023-06-01"), "applied"),
        (adjustment("Z", "cause", "Tree"), "the ticket is unknown"),
    ]
    site.configure(timezone="America/Lima").datasets(adjustments=[row for row, _ in rows]).run()
    outcomes = site.column("select outcome from adjustments order by row_id")
    assert [outcome for outcome, (_, said) in zip(outcomes, rows, strict=True) if said not in outcome] == []
    assert [outcome == "applied" for outcome in outcomes] == [said == "applied" for _, said in rows]
    found = site.rows("select event_id, day(local_day), duration_minutes, customers, kind from interruptions")
    assert found == [
        ("A", 1, 60, 10, "forced"),
        ("B", 2, 30, 10, "forced"),
        ("C", 1, 60, 10, "forced"),
        ("D", 1, 120, 10, "planned"),
        *((name, 1, 120, 10, "forced") for name in "EFG"),
        ("G", 1, 120, 2, "forced"),
    ]
    assert len(site.findings("adjustment_not_applied")) == 6
    shown = site.rows("select old_value, new_value from adjusted_rows where event_id = 'A'")
    assert shown == [("2023-03-01 12:00:00", "2023-03-01 11:00:00")]


def test_it_outlives_later_exports_and_warns_only_if_its_own_field_changes(site):
    site.deliver("1.csv", HEAD + "".join(f"{name},2023-03-01 10:00,2023-03-01 20:00,10,\n" for name in "ABC"))
    site.datasets(adjustments=[adjustment(name, "end", "2023-03-01 11:00") for name in "ABC"]).run()
    later = ["A,2023-03-01 10:00,2023-03-01 20:00,12,", "B,2023-03-01 10:00,2023-03-01 13:00,10,"]
    # The outage system takes the correction over for C, and then uses the number again.
    later += ["C,2023-03-01 10:00,2023-03-01 11:00,10,", "C,2023-09-01 10:00,2023-09-01 12:00,10,"]
    site.deliver("2.csv", HEAD + "\n".join(later))
    site.run()
    assert site.rows("select duration_minutes, customers from interruptions") == [
        (60, 12),
        (60, 10),
        (60, 10),
        (120, 10),
    ]
    assert site.findings("adjusted_field_changed") == [
        "The adjustment of end in row 3 of adjustments.csv still applies, but the outage system has "
        "since changed that field to 2023-03-01 13:00:00."
    ]


def test_it_can_bring_back_a_cancelled_ticket_that_still_has_its_values(site):
    site.deliver("log.csv", "event_id,start,duration_minutes,customers,cancelled\nA,2023-03-01,60,5,yes\nB,,,,yes")
    site.datasets(adjustments=[adjustment(name, "cancelled", "false") for name in "AB"]).run()
    assert site.column("select event_id from interruptions") == ["A"]
    assert "would have no start" in site.findings("adjustment_not_applied")[0]


def test_a_claim_makes_the_penalties_of_its_own_areas_provisional(site):
    rows = [row for name in "FG" for row in outages(name, 30, column="feeder_id", kva=100, event_id=name)]
    claim = [adjustment("F", "exclusion", "force_majeure", ruling="claimed")]
    billing = csv(
        [{"customer_id": name, "period_start": "2023-01-01", "period_end": "2023-12-31", "kwh": 9} for name in "FG"]
    )
    datasets = {"feeders": "feeder_id,kva\nF,100\nG,100", "customers": "customer_id,feeder_id\nF,F\nG,G"}
    under(site, "ecuador-004-01-stage-1", interruptions=rows, adjustments=claim, billing=billing, **datasets)
    assert dict(site.rows("select subject_id, provisional from penalties")) == {"F": True, "G": False, "all": True}

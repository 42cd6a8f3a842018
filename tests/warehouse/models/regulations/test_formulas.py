"""Each branch of each formula, worked by hand."""

from tests.warehouse.models.regulations.helpers import NO_GAPS, bill, outages, owed, under

SECOND_HALF = {"first": "2023-07-01", "last": "2023-12-31"}


def people(*names, **more):
    return [{"customer_id": name, **more} for name in names]


def test_ecuador_customers(site):
    # LV urban is 10/16. 17,520 kWh is 2 kW.
    names = ["count", "hours", "both-short", "both-long", "at-limit", "notice", "late-notice", "half"]
    told, late = ({"kind": "planned", "notice_at": f"2023-07-01 10:{minute}"} for minute in ("00", "01"))
    rows = (
        outages("count", *[1] * 12)
        + outages("hours", 10, 10)
        + outages("both-short", *[1] * 20)
        + outages("both-long", *[2] * 12)
        + outages("at-limit", *[1.6] * 10)
        + outages("notice", 40, **told)
        + outages("late-notice", 40, **late)
        + outages("half", 16.25)
    )
    bills = [bill(name, 8760 if name == "half" else 17520) for name in names]
    under(site, "ecuador-004-01-stage-2", quality=NO_GAPS, customers=people(*names), interruptions=rows, billing=bills)
    assert owed(site) == {
        "count": "1.68",  # (12 - 10) x 1 h x 2 kW x 0.42
        "hours": "3.36",  # (20 - 16) x 2 x 0.42
        "both-short": "8.40",  # D/N = 1 < 1.6, so F = 10 x 1 x 2
        "both-long": "6.72",  # D/N = 2 > 1.6, so T = 8 x 2
        "notice": "3.36",  # 40 h weigh 20
        "late-notice": "20.16",
        "half": "0.11",  # 0.25 x 1 x 0.42 = 0.105
    }
    assert site.column("select distinct provisional from penalties") == [False]
    assert site.value("select count(*) from credits") == 7


def test_ecuador_areas_leave_out_low_voltage_faults_and_value_low_voltage_load(site):
    rows = outages("U", *[2] * 6, column="feeder_id", kva=100) + outages("R", 20, column="feeder_id", kva=100)
    rows += outages("U", 30, column="feeder_id", kva=100, fault_voltage="LV", first="2023-01-05 00:00")
    under(
        site,
        "ecuador-004-01-stage-1",
        feeders="feeder_id,area,kva\nU,semi_urban,100\nR,rural_dispersed,100",
        customers="customer_id,feeder_id,voltage,connected_from\nA,U,LV,\nB,R,LV,\nM,R,MV,\nA,R,LV,2023-10-20",
        billing=[bill("A", 87600), bill("B", 8760), bill("M", 876000)],
        interruptions=rows,
    )
    assert owed(site) == {
        "U": "6.72",  # 6/12 against 5/10: F = T = 2 h. A's 10 kW were here for 292 of 365 days
        "R": "2.52",  # 1/20 against 6/18: 2 h x (1 + 2) kW
        "all": "36.96",  # 3.5/16 against 4/8: 8 h x 11 kW
    }


def test_nicaragua_takes_the_larger_term_and_the_semester_before(site):
    rows = outages("F", *[2] * 5, column="feeder_id", kva=100)
    rows += outages("F", 9, column="feeder_id", kva=100, kind="planned")
    rows += outages("F", 9, column="feeder_id", kva=100, origin="external")
    bills = [bill("A", 43440, last="2023-06-30"), bill("A", 999999, **SECOND_HALF)]
    under(site, "nicaragua-stage-1a", feeders="feeder_id,kva\nF,100", interruptions=rows, billing=bills)
    # F = (5 - 2.5) x 2 h and T = 3 h, on 10 kW.
    assert owed(site) == {"all": "21.00"}
    assert site.rows("select provisional, caveat from penalties") == [(False, None)]


def argentina(site, settings="", **more):
    # 525,600 kWh a year is 1 kWh a minute. MV is 4/3.
    rows = outages("count", *[0.5] * 6) + outages("hours", 2, 2, 1) + outages("both", 1, 1, 4, 0.5, 0.25)
    customers = people("count", "hours", "both", voltage="MV", size="large", tariff="T3")
    bills = [bill(customer["customer_id"], 525600) for customer in customers]
    return under(site, "argentina-stage-2", settings, customers=customers, interruptions=rows, billing=bills, **more)


def test_argentina_pays_for_minutes_past_either_limit(site):
    assert owed(argentina(site)) == {"count": "162.60", "hours": "325.20", "both": "609.75"}  # 60, 120, 225 minutes


def test_argentina_read_per_interruption(site):
    assert owed(argentina(site, 'hours_limit = "per_interruption"')) == {"count": "162.60", "both": "691.05"}


def test_argentina_weighs_minutes_by_tariff_and_local_hour(site):
    shapes = "tariff,hour,factor\nT3,10,2\nT3,11,0.5\n,11,9\n,12,3\nT1,13,7"
    argentina(site, "price = 1", load_shapes=shapes, timezone="Asia/Kathmandu")
    assert owed(site) == {
        "count": "120.00",  # twice 10:00 to 10:30
        "hours": "150.00",  # 11:00 to 12:00, then 10:00 to 11:00
        "both": "360.00",  # 11:00 to 14:00 is 30 + 180 + 60, then 45 minutes at 2
    }


def test_nicaragua_prices_by_size(site):
    customers = [{"customer_id": size, "size": size} for size in ("small", "medium", "large")]
    rows = [row for size in ("small", "medium", "large") for row in outages(size, 9)]
    bills = [bill(size, 525600) for size in ("small", "medium", "large")]
    under(site, "nicaragua-stage-2", customers=customers, interruptions=rows, billing=bills)
    assert owed(site) == {"small": "30.00", "medium": "42.00", "large": "300.00"}


def test_spain(site):
    # LV urban is 10/5, and p is 0.2.
    names = ["hours", "count", "cap", "contracted", "mean", "weighted"]
    rows = outages("count", *[0.25] * 18) + outages("cap", 45)
    rows += [row for name in ("hours", "contracted", "mean", "weighted") for row in outages(name, 7)]
    bills = [bill(name, 17520, amount=3504, billed_kw=10) for name in names[:3]]
    bills += [bill(name, 17520, amount=3504) for name in names[3:5]]
    bills += [bill("weighted", 8760, last="2023-03-14", amount=1752, billed_kw=20)]
    bills += [bill("weighted", 8760, first="2023-03-15", amount=1752, billed_kw=10)]
    customers = [{"customer_id": name, "contracted_kw": None if name == "mean" else 6} for name in names]
    under(site, "spain-2006", customers=customers, interruptions=rows, billing=bills)
    assert owed(site) == {
        "hours": "20.00",  # 10 kW x 2 h x 5 x 0.2
        "count": "9.00",  # 10 x 4.5 h x 0.2 x 8 / 8
        "cap": "350.40",  # not 400
        "contracted": "12.00",
        "mean": "4.00",
        "weighted": "24.00",  # 20 kW for 73 days and 10 for 292 is 12
    }


def test_peru(site):
    # LV urban is 6/10. The semester has 4,416 hours, and each bill makes ENS equal to D x 1 kWh.
    told = {"kind": "planned", "notice_at": "2023-06-01 00:00"}
    off = {"count": 9, "hours": 15, "long": 40, "long-planned": 40, "expansion": 44, "overrun": 16, "three": 0.45}
    rows = (
        outages("count", *[1] * 9)
        + outages("hours", 15)
        + outages("long", 40)
        + outages("long-planned", 40, kind="planned")
        + outages("expansion", 44, purpose="expansion", **told)
        + outages("overrun", 16, planned_end="2023-07-03 18:00", **told)
        + outages("three", *[0.05] * 9)
    )
    bills = [bill(name, 4416 - hours, **SECOND_HALF) for name, hours in off.items()]
    under(site, "peru-ntcse", customers=people(*off), interruptions=rows, billing=bills)
    assert owed(site) == {
        "count": "4.73",  # 0.35 x 1.5 x 9 = 4.725
        "hours": "7.88",  # 0.35 x 1.5 x 15
        "long": "47.60",  # 0.35 x (1 + 1.4 + 1) x 40
        "long-planned": "56.00",  # 0.35 x 4 x 40
        "expansion": "4.24",  # D = 11: 0.35 x 1.1 x 11
        "overrun": "5.04",  # D = 4 + 8: 0.35 x 1.2 x 12
        "three": "0.24",  # 0.35 x 1.5 x 0.45
    }
    assert site.value("select interruptions from customer_continuity where customer_id = 'expansion'") == 0.5
    under(site, "peru-ntcse", "typical_sector = 2")
    assert sorted(owed(site)) == ["count", "hours", "long", "long-planned", "three"]


def test_brazil(site):
    names = ["hours", "count", "longest", "cap", "no-charge"]
    rows = outages("hours", 3, 3) + outages("count", *[0.5] * 6) + outages("longest", 4.5) + outages("no-charge", 9)
    rows += outages("cap", 200)
    bills = [bill(n, 100, "2023-07-01", "2023-07-31", wires_charge=None if n == "no-charge" else 73) for n in names]
    customers = people("hours", "longest", "no-charge") + people("count", voltage="MV") + people("cap", voltage="HV")
    limits = "limits = [{ hours = 5, interruptions = 3, longest_hours = 4 }]"
    under(site, "brazil-prodist-8", limits, customers=customers, interruptions=rows, billing=bills)
    assert owed(site) == {
        "hours": "20.40",  # 6 h x 0.1 x 34
        "count": "40.00",  # 6/3 x 5 h x 0.1 x 40
        "longest": "15.30",
        "cap": "1314.00",  # 18 x 73, not 2,160
        "no-charge": None,
    }
    assert "wires_charge" in site.findings("penalty_without_amount")[0]

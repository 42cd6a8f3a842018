import math

import pytest

from pipelines.commands.demo.outages import SWITCHING_HOURS, TRUTH


def faults(component, year, count, **more):
    return [
        {"event_id": f"{component}-{year}-{n}", "start": f"{year}-03-01", "duration_minutes": 60, "customers": 1}
        | {"component_id": component, **more}
        for n in range(count)
    ]


def test_the_demo_gives_back_its_true_rates(demo):
    for name, truth in TRUTH.items():
        for mode in ("permanent", "temporary", "maintenance"):
            where = f"component_class = '{name}' and mode = '{mode}' and weather = 'all'"
            ((low, high),) = demo.rows(f"select rate_low, rate_high from component_rates where {where}")
            assert low <= getattr(truth, mode) <= high, (name, mode)
    permanent = "from component_rates where mode = 'permanent' and component_class"
    assert demo.value(f"select repair_hours {permanent} = 'overhead_lateral' and weather = 'all'") == pytest.approx(
        2.5, 0.1
    )
    assert demo.value(f"select switching_hours {permanent} = 'overhead_trunk' and weather = 'all'") == SWITCHING_HOURS
    assert demo.value(f"select rate_low {permanent} = 'overhead_lateral' and weather = 'adverse'") > 20
    assert demo.value("select count(*) from daily_indices where major_event") >= 3
    assert demo.value("select count(*) from rejected_rows") > 0


def test_a_doubling_rate_is_a_rising_trend(site):
    rows = (
        faults("L", 2021, 10)
        + faults("L", 2022, 20)
        + faults("L", 2023, 40)
        + faults("L", 2024, 1)
        + faults("T", 2023, 2)
    )
    site.configure(utility="observed_from = 2021-01-01\nobserved_to = 2024-03-31")
    site.datasets(interruptions=rows, components="component_id,component_class,length_km\nL,line,10\nT,box,\n").run()
    line = "where component_class = 'line' and mode = 'permanent'"
    assert site.column(f"select rate from component_rates_by_year {line}") == pytest.approx([1, 2, 4, 0.1 * 366 / 91])
    # Years 0, 1, 2 weigh 1, 2, 4: their variance is 18/7 - (10/7)^2 = 26/49, over 70 failures.
    margin = 1.959964 / math.sqrt(70 * 26 / 49)
    found = site.rows(f"select annual_change, annual_change_low, trend from component_trends {line}")
    assert found == [(pytest.approx(1), pytest.approx(2 * math.exp(-margin) - 1), "rising")]
    assert site.rows("select annual_change, trend from component_trends where component_class = 'box'") == [
        (None, "unclear")
    ]


def test_one_fault_on_a_short_line_does_not_top_the_list(site):
    lines = "component_id,component_class,feeder_id,length_km\nA,line,Good,100\nB,line,Bad,100\nC,line,Short,0.1\n"
    lines += "D,even,Good,10\nE,even,Bad,10\n"
    rows = (
        faults("A", 2023, 10)
        + faults("B", 2023, 30)
        + faults("C", 2023, 1)
        + faults("D", 2023, 15)
        + faults("E", 2023, 25)
    )
    site.datasets(interruptions=rows, components=lines).run()
    table = "from component_rates_by_feeder where mode = 'permanent' and component_class"
    assert site.column(f"select feeder_id {table} = 'line' order by rate desc") == ["Short", "Bad", "Good"]
    assert site.column(f"select feeder_id {table} = 'line' order by shrunk_rate desc") == ["Bad", "Short", "Good"]
    # Counts of 15 and 25 have variance 50, of which 20 is noise. So each keeps 30/50 of its distance from the mean, 2.
    assert site.column(f"select shrunk_rate {table} = 'even' order by 1") == pytest.approx([1.7, 2.3])


def test_steps_leap_years_and_open_events(site):
    steps = [{"event_id": "E", "start": "2024-03-01", "duration_minutes": m, "customers": 1} for m in (30, 240)]
    steps[1]["component_class"] = "line"
    unfinished = [{"event_id": "O", "start": "2024-04-01", "customers": n, "component_id": "L"} for n in (1, 2)]
    unfinished[0]["duration_minutes"] = 60
    lines = "component_id,component_class,length_km,in_service_to\nL,line,10,2024-02-29\n"
    site.configure(utility="observed_from = 2023-07-01\nobserved_to = 2024-12-31")
    site.datasets(interruptions=steps + unfinished + faults("L", 2024, 1, duration_minutes=120), components=lines).run()
    found = site.rows(
        "select failures, exposure_years, repair_hours, repair_hours_p90, switching_hours from component_rates "
        "where mode = 'permanent' and weather = 'all'"
    )
    assert found == [pytest.approx((3, 10 * (184 / 365 + 60 / 366), 3, 3.8, 0.5))]
    assert site.findings("no_weather")

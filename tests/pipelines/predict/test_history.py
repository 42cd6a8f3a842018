"""What the predictor takes from the history: rates without storms, weather, calibration and storms."""

from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from pipelines.plan.switches.candidates import with_devices
from pipelines.predict import Model
from pipelines.predict.publishing import predicted
from pipelines.predict.simulation.storms import Storms
from schemas.errors import InputError
from schemas.frames import frame
from schemas.tables import TABLES
from schemas.tables.predictions import FORCED_YEARS
from schemas.tables.records import CLEANED
from tests.pipelines.predict.networks import line, model_of, part, point
from tests.support import Workspace
from warehouse.release.releases import Release

SOURCES = (("A", "bus"), ("B", "bus"))


def two_feeders(**settings):
    """Each has one line that fails twice a year for four hours. A also has a spur with no load."""
    lines = [line("LA", "bus", "a", 2, 4), line("LB", "bus", "b", 2, 4), line("spur", "a", "end", 0, 4)]
    return model_of(lines, [point("a", feeder_id="A"), point("b", feeder_id="B")], SOURCES, **settings)


def history(years, on_no_feeder=0, **feeders):
    """Each feeder gives its events and their hours."""
    every = feeders | {"all": (sum(events for events, _ in feeders.values()) + on_no_feeder, 0)}
    rows = [
        {"scope": "system" if name == "all" else "feeder", "scope_id": name, "basis": "all", "customers_served": 1}
        | {"recorded_years": years, "internal_events": events, "internal_saifi": events}
        | {"internal_saidi_minutes": events * hours * 60}
        for name, (events, hours) in every.items()
    ]
    return frame(FORCED_YEARS.columns, rows)


def of_feeder(model, name):
    return model.predict().indices.filter(scope_id=name).select("saifi", "caidi_minutes").row(0)


def test_each_feeder_moves_toward_its_history_as_far_as_that_is_long():
    model = two_feeders().calibrated(history(6, A=(36, 2), B=(0, 0)))
    # Twelve events were expected, and the model weighs as four more: (36 + 4) / (12 + 4) and (0 + 4) / (12 + 4).
    assert model.calibration.factors["rate_factor"].to_list() == pytest.approx([2.5, 0.25])
    # 36 repairs of two hours, and four of four.
    assert of_feeder(model, "A") == pytest.approx((5, 2.2 * 60))
    assert of_feeder(model, "B") == pytest.approx((0.5, 4 * 60))
    thin = two_feeders().calibrated(history(0.5, A=(3, 2), B=(0, 0)))
    assert thin.calibration.factors["rate_factor"].to_list() == pytest.approx([1.4, 0.8])


def test_a_changed_or_new_component_is_calibrated_once_like_its_neighbours():
    model = two_feeders().calibrated(history(6, A=(36, 4), B=(12, 4)))
    assert of_feeder(model.scale("LA", failure_rate=0.5), "A")[0] == pytest.approx(2.5)
    replaced = model.remove("LA").add("new", "bus", "a", failure_rate=2, repair_hours=4)
    assert of_feeder(replaced, "A")[0] == pytest.approx(5)
    assert of_feeder(model.change("spur", failure_rate=1), "A")[0] == pytest.approx(7.5)


def test_a_section_with_a_candidate_at_each_end_stays_calibrated():
    model = two_feeders().calibrated(history(6, A=(36, 4), B=(12, 4)))
    both_ends = [{"candidate_id": node, "role": "switch", "component_id": "LA", "node": node} for node in ("bus", "a")]
    planned = with_devices(model, frame(CLEANED["switch_candidates"].columns, both_ends))
    assert of_feeder(planned, "A")[0] == pytest.approx(5)


def test_temporary_faults_that_blow_a_fuse_are_calibrated_too():
    parts = [part("fuse", "src", "a", "fuse", repair_hours=1), line("L", "a", "b", 2, 1, temporary_failure_rate=8)]
    model = model_of(parts, [point("b")])
    assert of_feeder(model, "F")[0] == pytest.approx(10)
    assert of_feeder(model.calibrated(history(1e6, F=(20_000_000, 1))), "F")[0] == pytest.approx(20, rel=1e-3)


def test_a_class_that_failed_only_in_storms_has_no_faults_without_them_and_keeps_its_repair_time():
    observed = {"component_class": "pole", "mode": "permanent", "weather": "all", "unit": "unit", "failures": 2}
    observed |= {"rate": 0.4, "repair_hours": 9, "failures_excluding_major_events": 0, "rate_excluding_major_events": 0}
    parts = [
        line("own", "src", "a", 5, None, component_class="pole"),
        line("bare", "a", "b", None, None, component_class="pole"),
    ]
    model = model_of(parts, [point("b")])
    calm = model.settings.prediction.model_copy(update={"basis": "excluding_major_events"})
    model = replace(
        model,
        settings=model.settings.model_copy(update={"prediction": calm}),
        component_rates=frame(TABLES["component_rates"].columns, [observed]),
    )
    assert model.parameters.select("failure_rate", "repair_hours").rows() == [(5, 9), (0, 9)]


@pytest.mark.parametrize(
    ("factors", "said"), [({"repair_hours": -1}, "factor for repair_hours is -1"), ({"phase": 2}, "cannot be scaled")]
)
def test_a_wrong_factor_is_refused_under_its_own_name(factors, said):
    with pytest.raises(InputError, match=said):
        two_feeders().scale("LA", **factors)


def test_time_that_switching_takes_is_not_blamed_on_repairs():
    parts = [line("L1", "src", "a", 1, 4), part("S", "a", "s", "switch", switching_hours=1), line("L2", "s", "b", 1, 4)]
    model = model_of(parts, [point("a")]).calibrated(history(1e6, F=(2_000_000, 4.5)))
    # Repairs of 8 hours and switching of 1 give the observed mean of 4.5.
    assert model.calibration.factors["repair_factor"][0] == pytest.approx(2, rel=1e-4)


def test_a_loop_is_not_scaled_past_its_history():
    pair = model_of([line(name, "src", "a", 10, 43.8) for name in "12"], [point("a")])
    assert of_feeder(pair, "F")[0] == pytest.approx(1)
    assert of_feeder(pair.calibrated(history(1e6, F=(4_000_000, 21.9))), "F")[0] == pytest.approx(4, rel=1e-3)


def test_a_history_that_names_few_feeders_calibrates_nothing():
    assert two_feeders().calibrated(history(6, on_no_feeder=20, A=(2, 4), B=(2, 4))).calibration is None
    assert two_feeders().calibrated(frame(FORCED_YEARS.columns)).calibration is None


def test_a_storm_that_only_counts_customers_reaches_that_many_on_average():
    points = pl.DataFrame([point(f"p{n}", feeder_id="AB"[n % 2], customers=10 + 10 * n) for n in range(6)])
    same = {"storm": 0, "event_key": 1, "origin": "internal", "start_hour": 100.0, "load_point_id": None}
    spans = pl.DataFrame(
        [
            same | {"feeder_id": "A", "hours": 1.0, "customers": 30.0},
            same | {"feeder_id": None, "hours": 2.0, "customers": 105.0},
            same | {"feeder_id": "B", "hours": 3.0, "customers": 20.0, "load_point_id": "p1"},
            same | {"feeder_id": "unknown", "hours": 4.0, "customers": 50.0},
        ]
    )
    storms = Storms.placed(spans, points, 2)
    rows = storms.interruptions(1, range(8000))
    chances = dict(rows.group_by(pl.format("{} {}", "hours", "point")).agg(pl.len() / 4000).rows())
    expected = {f"1.0 {n}": 1 / 3 for n in (0, 2, 4)} | {f"2.0 {n}": 0.5 for n in range(6)} | {"3.0 1": 1}
    assert chances == pytest.approx(expected, rel=0.08)
    assert (
        storms.interruptions(1, range(50, 99))
        .sort(pl.all())
        .equals(rows.filter(pl.col("year").is_between(50, 98)).sort(pl.all()))
    )


NETWORK = {
    "feeders": "feeder_id,source_node\nF,src",
    "load_points": "load_point_id,feeder_id,node,customers\nP,F,a,100",
    "components": "component_id,component_class,from_node,to_node\nL1,line,src,a\nL2,line,a,b",
}


@pytest.fixture(scope="module")
def stormy(tmp_path_factory):
    """In two years, 40 faults of about an hour on ordinary days, and one of 100 hours on the only windy day."""
    days = [datetime(2022, 1, 5) + timedelta(18 * number) for number in range(40)]
    rows = [{"start": day, "duration_minutes": 50 + number % 2 * 20} for number, day in enumerate(days)]
    rows.append({"start": datetime(2023, 1, 25, 12), "duration_minutes": 6000})
    rows = [row | {"load_point_id": "P", "component_class": "line"} for row in rows]
    site = Workspace(tmp_path_factory.mktemp("stormy"))
    settings = '[prediction]\nbasis = "excluding_major_events"\ncalibrate = true\n[weather]\nadverse_gust_kmh = 70'
    site.configure(settings, utility="observed_from = 2022-01-01\nobserved_to = 2023-12-31")
    site.datasets(interruptions=rows, weather_days="day,gust_kmh\n2023-01-25,95", **NETWORK).run()
    return site


@pytest.mark.xdist_group("stormy")
def test_the_basis_chooses_the_rates_and_the_weather_file_splits_them(stormy):
    calm, every = (Model.load(stormy.root, basis)._uncalibrated.row(0, named=True) for basis in (None, "all"))
    assert (calm["failure_rate"], calm["repair_hours"]) == pytest.approx((40 / 2 / (729 / 365), 1))
    assert (every["failure_rate"], every["repair_hours"]) == pytest.approx((41 / 4, 140 / 41))
    assert (every["normal_rate"], every["adverse_rate"]) == pytest.approx((40 / 2 / (729 / 365), 365 / 2))
    assert Model.load(stormy.root).settings.weather.adverse_hours == 24


@pytest.mark.xdist_group("stormy")
def test_the_factors_are_published_and_both_models_are_scored(stormy):
    (observed, factor), *_ = stormy.rows("select observed_saifi, rate_factor from calibration_factors")
    assert (observed, factor) == pytest.approx((40 / (729 / 365), 1))
    predicted = stormy.value("select saifi from predicted_indices where scope = 'system'")
    assert Model.load(stormy.root).predict().system["saifi"] == pytest.approx(predicted)
    errors = dict(stormy.rows("select model, mean_error from prediction_scores where figure = 'saifi'"))
    # 21 faults in 2022, and 19 in 2023 besides the storm.
    assert errors == pytest.approx({"naive": 2, "uncalibrated": 2, "calibrated": 2})


def test_a_new_feeder_is_observed_and_scored_only_since_it_began(site):
    rows = [
        {"load_point_id": name, "start": datetime(year, month, 9), "duration_minutes": 60, "component_class": "line"}
        for name, years in (("P", (2021, 2022, 2023)), ("Q", (2023,)))
        for year in years
        for month in range(1, 13)
    ]
    site.configure(utility="observed_from = 2021-01-01\nobserved_to = 2023-12-31").datasets(
        interruptions=rows,
        feeders="feeder_id,source_node\nOld,s\nNew,t",
        load_points="load_point_id,feeder_id,node,customers\nP,Old,a,10\nQ,New,b,10",
        components="component_id,component_class,feeder_id,from_node,to_node,in_service_from\n"
        "A,line,Old,s,a,\nB,line,New,t,b,2023-01-01",
    ).run()
    found = "select observed, backtest_naive from predicted_vs_observed where scope_id = 'New' and figure = 'saifi'"
    assert site.rows(found) == [(pytest.approx(12), None)]
    assert set(site.column("select feeders from prediction_scores")) == {1}


@pytest.mark.xdist_group("stormy")
def test_the_predicted_tables_can_be_worked_out_again_from_a_release(stormy):
    release = Release.latest(stormy.site)
    tables, findings, _ = predicted(release.table, release.settings, release.day)
    for name in ("predicted_load_points", "calibration_factors"):
        assert_frame_equal(tables[name], release.table(name).drop("provisional", "caveat"))
    assert sorted({finding.message for finding in findings}) == stormy.findings("dangling_node") != []


@pytest.mark.xdist_group("stormy")
def test_simulated_years_get_the_storm_once_in_two_years(stormy):
    assert stormy.command("simulate", "--years", 4000, "--storms").status == 0
    indices = pl.read_parquet(stormy.root / "studies/simulation/indices.parquet")
    saidi = indices.filter(scope="system", figure="saidi_minutes").row(0, named=True)
    assert saidi["mean"] - saidi["analytical"] == pytest.approx(6000 / 2, abs=4 * saidi["standard_error"])
    assert saidi["p25"] < 6000 < saidi["p75"]

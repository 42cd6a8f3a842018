"""Scaling each feeder's failure rates, and then its repair times, toward its own history."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pipelines.network.topology import Network
from pipelines.predict.results import Prediction, ratio
from schemas.frames import conform
from schemas.tables.predictions import CALIBRATION_FACTORS, figures_of

# The uncalibrated model weighs as much as this many events. So a feeder is taken to differ from it by about a half.
_PRIOR_EVENTS = 4
# With less of the history placed on feeders, each feeder would look better than it is.
_LEAST_PLACED = 0.9
# A model that needs more than this is wrong in another way.
_FACTOR_RANGE = (0.1, 10)
_RATES = ("failure_rate", "normal_rate", "adverse_rate", "active_failure_rate", "temporary_failure_rate")


@dataclass(frozen=True)
class Calibration:
    """The factors go by node. So a component that a study adds or replaces is scaled like its neighbours."""

    factors: pl.DataFrame
    feeders_of_nodes: pl.DataFrame

    def _feeder(self) -> pl.Expr:
        nodes = self.feeders_of_nodes
        return pl.coalesce(
            pl.col(end).replace_strict(nodes["node"], nodes["feeder_id"], default=None, return_dtype=pl.String)
            for end in ("from_node", "to_node")
        )

    def with_nodes(self, hosts: pl.DataFrame) -> "Calibration":
        """Each new `node` lies within the component from `from_node` to `to_node`, and so on its feeder."""
        added = hosts.select("node", feeder_id=self._feeder()).drop_nulls()
        return replace(self, feeders_of_nodes=pl.concat([self.feeders_of_nodes, added]))

    def applied(self, parameters: pl.DataFrame) -> pl.DataFrame:
        def factor(name: str) -> pl.Expr:
            return self._feeder().replace_strict(self.factors["feeder_id"], self.factors[name], default=1.0)

        return parameters.with_columns(
            *(pl.col(name) * factor("rate_factor") for name in _RATES), pl.col("repair_hours") * factor("repair_factor")
        )


Predict = Callable[[Calibration | None], Prediction]


def feeders_of_nodes(network: Network) -> pl.DataFrame:
    """A node is on a feeder if all the load below it is. A spur with no load is on the feeder that it leaves."""
    feeders = network.points["feeder_id"]
    first, stop = network.points_below(np.arange(len(network.tree)))
    loaded = network.tree.nearest(stop > first)
    first, last = first[loaded], stop[loaded] - 1
    run = feeders.rle_id().to_numpy()
    by_place = pl.select(pl.when(pl.Series(run[first] == run[last])).then(feeders.gather(first))).to_series()
    ends = [
        pl.DataFrame({"node": network.components[name], "feeder_id": by_place.gather(places)}).filter(places >= 0)
        for name, places in zip(("from_node", "to_node"), network.ends, strict=True)
    ]
    # A source that feeders share has one place for each of them.
    named = pl.concat(ends).unique()
    return named.filter(pl.col("node").is_unique()).drop_nulls()


def _placed_share(forced_years: pl.DataFrame) -> float:
    """The share of the internal customer interruptions that lie on a feeder with a known SAIFI."""
    off = pl.col("internal_saifi") * pl.col("customers_served")
    on_feeders, in_all = (forced_years.filter(scope=scope).select(off.sum()).item() for scope in ("feeder", "system"))
    return float(on_feeders / in_all) if in_all else 0.0


def _history(forced_years: pl.DataFrame) -> pl.DataFrame:
    known = forced_years.filter(scope="feeder").drop_nulls(["internal_saifi", "internal_saidi_minutes"])
    years = pl.col("recorded_years").sum()
    return known.group_by(feeder_id="scope_id").agg(
        years=years,
        events=pl.col("internal_events").sum(),
        observed_saifi=ratio(pl.col("internal_saifi").sum(), years),
        observed_saidi_minutes=ratio(pl.col("internal_saidi_minutes").sum(), years),
    )


def _predicted(prediction: Prediction, prefix: str) -> pl.DataFrame:
    figures = pl.col("saifi", "saidi_minutes").name.prefix(prefix)
    return prediction.indices.filter(scope="feeder").select(figures, feeder_id="scope_id")


def _events_a_year(prediction: Prediction, nodes: pl.DataFrame) -> pl.DataFrame:
    """How many equal events would make a feeder's SAIFI as steady as its predicted faults do.

    A hundred blown fuses say little about a SAIFI that two faults on the trunk decide.
    """
    off, rate = pl.col("saifi"), pl.col("failure_rate")
    faults = prediction.contributions.select("component_id", off).join(prediction.parameters, on="component_id")
    ends = pl.concat(faults.join(nodes, left_on=end, right_on="node") for end in ("from_node", "to_node"))
    return (
        ends.unique("component_id", keep="first", maintain_order=True)
        .filter(rate > 0)
        .group_by("feeder_id")
        .agg(events_a_year=ratio(off.sum() ** 2, (off**2 / rate).sum()))
    )


def _with_trial(
    predict: Predict, feeders: pl.DataFrame, nodes: pl.DataFrame, name: str, repairs: float
) -> pl.DataFrame:
    """Adds the indices that the feeders have with their rate_factor, and with repairs that many times as long."""
    trial = predict(Calibration(feeders.with_columns(repair_factor=repairs), nodes))
    return feeders.join(_predicted(trial, f"{name}_"), on="feeder_id")


def _with_rate_factors(predict: Predict, feeders: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    expected, plain = pl.col("expected_events"), pl.col("uncalibrated_saifi")
    weight = expected / (expected + _PRIOR_EVENTS)
    aimed = feeders.with_columns(own_weight=weight, rate_factor=1 + weight * (pl.col("observed_saifi") / plain - 1))
    # On a radial feeder SAIFI grows as the rates do. In a loop, where two faults overlap, it grows as their square.
    factor = pl.col("rate_factor")
    power = ((pl.col("aimed_saifi") / plain).log() / factor.log()).fill_nan(1).clip(1, 4)
    tried = _with_trial(predict, aimed, nodes, "aimed", 1)
    return tried.with_columns(factor.pow(1 / power).clip(*_FACTOR_RANGE))


def _with_repair_factors(predict: Predict, feeders: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Switching takes no longer when repairs do. So doubling the repairs shows how much of CAIDI they make."""
    tried = _with_trial(predict, _with_trial(predict, feeders, nodes, "once", 1), nodes, "twice", 2)
    observed, once, twice = (
        ratio(pl.col(f"{name}_saidi_minutes"), pl.col(f"{name}_saifi")) for name in ("observed", "once", "twice")
    )
    weighty = pl.col("expected_events") * pl.col("observed_saifi") / pl.col("uncalibrated_saifi")
    events = pl.min_horizontal("events", weighty)
    change = events / (events + _PRIOR_EVENTS) * ratio(observed - once, twice - once)
    return tried.with_columns(repair_factor=(1 + change.fill_null(0)).clip(*_FACTOR_RANGE))


def fit(predict: Predict, forced_years: pl.DataFrame) -> Calibration | None:
    """`forced_years` holds one basis. There is no calibration if too little of it lies on feeders."""
    plain = predict(None)
    if _placed_share(forced_years) < _LEAST_PLACED or plain.network.points.is_empty():
        return None
    nodes = feeders_of_nodes(plain.network)
    feeders = (
        _predicted(plain, "uncalibrated_")
        .join(_history(forced_years), on="feeder_id")
        .join(_events_a_year(plain, nodes), on="feeder_id")
        .with_columns(expected_events=pl.col("events_a_year") * pl.col("years"))
        .filter(pl.col("uncalibrated_saifi") > 0, pl.col("expected_events") > 0)
    )
    if feeders.is_empty():
        return None
    factors = _with_repair_factors(predict, _with_rate_factors(predict, feeders, nodes), nodes)
    return Calibration(conform(factors, figures_of(CALIBRATION_FACTORS)).sort("feeder_id"), nodes)

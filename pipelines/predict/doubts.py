"""The findings about a network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from pipelines.network.findings import NetworkFinding, NetworkFindings
from pipelines.network.phases import ALL_PHASES, is_not_understood
from pipelines.network.shapes import vertices
from pipelines.network.topology import Network
from pipelines.predict.calibration import feeders_of_nodes
from pipelines.predict.failures import radial
from pipelines.predict.results import Prediction
from schemas import limits
from schemas.frames import frame
from schemas.messages import Message, area_named
from schemas.messages.findings import Finding
from schemas.messages.kinds import Figures
from schemas.tables.predictions import FINDING_SUBJECTS

# No distributor reports figures like these. They come from a rate in the wrong unit.
_BEYOND_EXPERIENCE = {"saifi": ("SAIFI", 100), "saidi_minutes": ("SAIDI", 30_000)}


def _feeders_of_components(network: Network) -> pl.DataFrame:
    """By the load that it serves, whatever its label says. One in a loop or between feeders has none."""
    nodes = feeders_of_nodes(network)
    start, end = (
        pl.col(name).replace_strict(nodes["node"], nodes["feeder_id"], default=None, return_dtype=pl.String)
        for name in ("from_node", "to_node")
    )
    return network.components.select(
        "component_id",
        feeder_id=pl.when(pl.Series(network.is_radial))
        .then(pl.coalesce(start, end))
        .when(pl.Series(network.upper < 0), ~pl.col("normally_open"))
        .then("feeder_id"),
    )


def with_reaches(doubts: NetworkFindings, network: Network) -> list[Finding]:
    of_components = _feeders_of_components(network) if network.points.height else network.components
    of_components = of_components.select("component_id", "feeder_id")
    return [
        found for one in doubts for found in (one.reaches(of_components) if isinstance(one, NetworkFinding) else [one])
    ]


def subjects_of(doubts: NetworkFindings) -> pl.DataFrame:
    each = [one.subjects for one in doubts if isinstance(one, NetworkFinding) and one.rows.height]
    return pl.concat([frame(FINDING_SUBJECTS.columns), *each]).unique(FINDING_SUBJECTS.grain, maintain_order=True)


def _in_sum(rows: pl.DataFrame, code: str, **arguments: str) -> Iterator[Finding]:
    if rows.height:
        name = str(rows["load_point_id"].min())
        message = Message(code, points=rows.height, example=name, **arguments)
        yield Finding("partial_prediction", message, "load_points", subject=name)


def _shape(
    prediction: Prediction, in_service: pl.DataFrame, feeders: pl.DataFrame
) -> Iterator[NetworkFinding | Finding]:
    network = prediction.network
    components = network.components
    yield NetworkFinding("island", "load_points", Message("island"), network.unsupplied_points)
    yield NetworkFinding(
        "unsupplied_component", "components", Message("unsupplied_component"), components.filter(network.upper < 0)
    )
    half = in_service.filter(pl.col("from_node").is_null() != pl.col("to_node").is_null())
    yield NetworkFinding("unsupplied_component", "components", Message("one_node_only"), half)
    # Only its shape could have joined it to the network.
    loose = in_service.filter(pl.col("from_node").is_null(), pl.col("to_node").is_null())
    yield from _unread_shapes("components", loose, "predictions")
    looped = components.filter(pl.col("from_node") == pl.col("to_node"))
    yield NetworkFinding("unsupplied_component", "components", Message("joins_node_to_itself"), looped)
    nodes = pl.concat([components["from_node"], components["to_node"], network.points["node"]]).implode()
    lost = feeders.filter(~pl.col("source_node").is_in(nodes).fill_null(False))
    yield NetworkFinding("unsupplied_component", "feeders", Message("no_source_node"), lost)
    touching = np.bincount(np.append(network.ends[network.ends > 0], network.point_places), minlength=len(network.tree))
    dangling = components.filter(network.is_radial & (touching[network.lower] == 1))
    yield NetworkFinding("dangling_node", "components", Message("dangling_node"), dangling)
    for component, order in prediction.loops.too_dense.values():
        what = Message.taking("mesh_cut_short" if order > 1 else "mesh_too_dense", order=order + 1, listed=order)
        yield NetworkFinding("mesh_too_dense", "components", what, components[component])
    switches = components.filter(network.in_loop, pl.col("role").is_in(["switch", "fuse", "sectionalizer"]))
    yield NetworkFinding("closed_loop", "components", Message("closed_loop"), switches)
    if switches.is_empty():
        yield NetworkFinding("meshed_part", "components", Message("meshed_part"), components.filter(network.in_loop))
    yield NetworkFinding(
        "zero_length", "components", Message("zero_length"), components.filter(role="conductor", length_km=0)
    )
    if (rows := prediction.cut_set_rows) > limits.CUT_SET_ROWS:
        yield Finding("cut_sets_shortened", Message("cut_sets_shortened", rows=rows))


def _parameters(prediction: Prediction) -> Iterator[NetworkFinding]:
    network, column = prediction.network, pl.col
    used = network.components.with_columns(in_loop=network.in_loop).filter(network.is_radial | network.in_loop)
    can_fail = (column("role") == "conductor") | column("component_class").is_not_null()
    has_weather_rate = pl.coalesce("normal_failure_rate", "adverse_failure_rate").is_not_null()
    active = column("in_loop") & (column("active_failure_rate") > 0)
    lacks = {
        "missing_parameter": can_fail & column("failure_rate").is_null(),
        "no_repair_time": (column("failure_rate") > 0) & column("repair_hours").is_null(),
        "weather_rates_unused": has_weather_rate & ~column("by_weather"),
        "no_maintenance_hours": (column("maintenance_rate") > 0) & column("maintenance_hours").is_null(),
        "no_isolation_hours": active & column("isolation_hours").is_null(),
        "active_rate_too_high": active & (column("active_failure_rate") > column("failure_rate")),
        "overload_left_out": column("load_curve_id").is_not_null() & column("overload_probability").is_null(),
    }
    for code, condition in lacks.items():
        yield NetworkFinding("missing_parameter", "components", Message(code), used.filter(condition))
    idle = network.components.filter(network.is_tie, column("switching_hours").is_null())
    yield NetworkFinding("missing_parameter", "components", Message("tie_never_closed"), idle)
    _, opened, blows = radial.temporary_openings(network)
    fuses = network.components[np.unique(network.feeding[opened[blows]])].filter(column("repair_hours").is_null())
    what = Message("fuse_without_repair_time")
    yield NetworkFinding("missing_parameter", "components", what, fuses)
    what = Message("reclosing_time_assumed")
    stuck = used.filter(column("reclosing_probability") < 1, column("switching_hours").is_null())
    yield NetworkFinding("reclosing_time_assumed", "components", what, stuck)


def _long_spells(prediction: Prediction) -> Iterator[NetworkFinding]:
    """The two-weather formula takes any two faults of one adverse spell to overlap."""
    network, weather = prediction.network, prediction.settings.weather
    if weather and weather.repair_in_storms and weather.adverse_hours:
        mended_sooner = network.components.filter(
            network.in_loop,
            pl.col("in_two_weathers"),
            pl.col("adverse_rate") > 0,
            pl.col("repair_hours") < weather.adverse_hours,
        )
        what = Message("overlaps_overstated")
        yield NetworkFinding("overlaps_overstated", "components", what, mended_sooner)


def _unread_shapes(dataset: str, rows: pl.DataFrame, touches: Figures) -> Iterator[NetworkFinding]:
    if (drawn := rows.drop_nulls("geometry")).height:
        unread = drawn.filter(~pl.int_range(pl.len()).is_in(vertices(drawn["geometry"])["row"].implode()))
        what = Message("geometry_not_understood")
        yield NetworkFinding("geometry_not_understood", dataset, what, unread, touches)


def _phases_and_shapes(prediction: Prediction) -> Iterator[NetworkFinding]:
    network = prediction.network
    points_matter = len(network.banks.members) or (network.phases[network.is_tie] != ALL_PHASES).any()
    for dataset, rows in (("components", network.components), ("load_points", network.points)):
        if points_matter or dataset == "components":
            what = Message("phase_not_understood")
            yield NetworkFinding("phase_not_understood", dataset, what, rows.filter(is_not_understood(pl.col("phase"))))
        yield from _unread_shapes(dataset, rows, "nothing")


def _beyond_experience(prediction: Prediction) -> Iterator[Finding]:
    for figure, (label, most) in _BEYOND_EXPERIENCE.items():
        areas = prediction.indices.filter(pl.col(figure) > most, pl.col("scope").is_in(["system", "feeder"]))
        if areas.height:
            scope, name, value = areas.sort(figure, "scope", descending=True).select("scope", "scope_id", figure).row(0)
            behind = prediction.causes(figure, None if scope == "system" else name).head(5)
            names = [
                Message("part_of_figure", component=component, part=part) for component, part in behind.iter_rows()
            ]
            where = area_named(None if scope == "system" else name)
            message = Message(
                "prediction_implausible",
                index=label,
                most=most,
                areas=areas.height,
                value=value,
                area=where,
                parts=names,
            )
            yield Finding(
                "prediction_implausible",
                message,
                "components",
                subject=behind["component_id"][0],
                key=f"{figure} {scope} {name}",
            )


def _loads(prediction: Prediction) -> Iterator[Finding]:
    network = prediction.network
    points = network.points
    for name, figures in (("customers", "SAIFI and SAIDI"), ("kva", "ASIFI and ASIDI"), ("average_kw", "ENS and cost")):
        found = _in_sum(points.filter(pl.col(name).is_null()), "partial_prediction", column=name, indices=figures)
        if points[name].count():
            yield from found
        elif name == "customers":
            # With no count at all, those figures are empty.
            yield from (replace(finding, touches="nothing") for finding in found)
    if prediction.damage_curves.height:
        uncovered = points.filter(~prediction.measures.has_curve)
        yield from _in_sum(uncovered, "no_damage_curve")
    if np.isfinite(network.traits.capacity_kw[:, network.is_tie]).any():
        unloaded = points.filter(pl.coalesce("peak_kw", "average_kw").is_null())
        yield from _in_sum(unloaded, "no_kw_for_ties")


def doubts(prediction: Prediction, in_service: pl.DataFrame, feeders: pl.DataFrame) -> NetworkFindings:
    checks = (_parameters, _long_spells, _loads, _phases_and_shapes, _beyond_experience)
    return [*_shape(prediction, in_service, feeders), *(doubt for check in checks for doubt in check(prediction))]

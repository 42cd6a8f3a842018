"""The devices that could be installed, and the network with some of them in it."""

from dataclasses import replace
from typing import Any

import polars as pl

from pipelines.plan.economics import annual_cost
from pipelines.plan.inputs import fault
from pipelines.plan.switches.default_candidates import default_candidates
from pipelines.predict import Model
from schemas.frames import conform
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED

# No id from a file starts with a space, so the ids that are made here are free.
MARK = " +"
_DATASET = "switch_candidates"


def _objection(
    row: dict[str, Any], ends: dict[str, tuple[str, str]], nodes: set[str], banked: set[str], priced: bool
) -> str | None:
    host, tie_nodes = row["component_id"], [row["from_node"], row["to_node"]]
    if row["role"] == "tie":
        if host or None in tie_nodes or tie_nodes[0] == tie_nodes[1]:
            return "a tie needs from_node and to_node, which differ, and no component_id. Correct it."
        if unknown := [node for node in tie_nodes if node not in nodes]:
            return f"node {unknown[0]} is unknown, or has no path to a source. Correct it."
    elif not host or any(tie_nodes):
        return f"a {row['role']} needs component_id and node, and neither from_node nor to_node. Correct it."
    elif host not in ends:
        return f"component_id {host} is unknown, or is not in service in the network. Correct it."
    elif host in banked:
        return f"{host} is one phase of a bank, and a device must cut all its phases. Choose the section beside it."
    elif row["node"] not in ends[host]:
        return f"node must be {' or '.join(ends[host])}, the ends of {host}. Correct it."
    if row["role"] in ("switch", "tie") and row["switching_hours"] is None:
        return f"switching_hours is blank, and a {row['role']} needs them. Fill them in."
    if row["investment"] is not None and not row["life_years"]:
        return "life_years is blank or 0, and an investment is spread over them. Fill them in."
    if priced and row["investment"] is None and row["annual_cost"] is None:
        return "annual_cost is blank. Give it, or investment with life_years."
    return None


def _checked(listed: pl.DataFrame, model: Model, planning: Planning, priced: bool) -> pl.DataFrame:
    is_tie = (pl.col("role") == "switch") & pl.col("component_id").is_null() & pl.col("from_node").is_not_null()
    listed = listed.with_columns(role=pl.when(is_tie).then(pl.lit("tie")).otherwise("role"))
    network = model.network
    ends = network.components.select("component_id", "from_node", "to_node").rows_by_key("component_id", unique=True)
    nodes = set(model.feeders["source_node"].drop_nulls())
    for side, name in enumerate(("from_node", "to_node")):
        nodes.update(network.components[name].filter(network.ends[side] > 0))
    costs, banked = [], set(network.components["component_id"].gather(network.banks.members))
    for row in listed.iter_rows(named=True):
        if objection := _objection(row, ends, nodes, banked, priced):
            raise fault(_DATASET, row, f"candidate {row['candidate_id']}: {objection}")
        cost = row["annual_cost"]
        if row["investment"] is not None:
            cost = annual_cost(row["investment"], planning.discount_rate, row["life_years"]) + (cost or 0)
        costs.append(cost)
    return listed.with_columns(annual_cost=pl.Series(costs, dtype=pl.Float64))


def candidates_of(listed: pl.DataFrame, model: Model, planning: Planning, *, priced: bool) -> pl.DataFrame:
    """With each one's whole `annual_cost`, and its `site`, which alternatives share."""
    listed = conform(listed, CLEANED[_DATASET].columns)
    if listed.height:
        rows = _checked(listed, model, planning, priced)
    else:
        rows = default_candidates(model.network, planning, priced=priced)
    one, other = pl.min_horizontal("from_node", "to_node"), pl.max_horizontal("from_node", "to_node")
    site = pl.col("site").first().over("component_id", "node", one.alias("one"), other.alias("other"))
    return rows.with_row_index("site").with_columns(site)


def with_devices(model: Model, candidates: pl.DataFrame) -> Model:
    """The new components come last, in the candidates' order. Several at one end are put in series."""
    place, is_tie, own = ["component_id", "node"], pl.col("role") == "tie", MARK + pl.col("candidate_id")
    hosts = model.components.select("component_id", host_phase="phase")
    rows = candidates.join(hosts, on="component_id", how="left", maintain_order="left").with_columns(inner=own)
    rows = rows.with_columns(outer=pl.col("inner").shift().over(place).fill_null(pl.col("node")))
    devices = rows.with_columns(
        component_id=own,
        from_node=pl.when(is_tie).then("from_node").otherwise("outer"),
        to_node=pl.when(is_tie).then("to_node").otherwise("inner"),
        role=pl.col("role").replace("tie", "switch"),
        normally_open=is_tie,
        fuse_saving=False,
        phase=pl.when(is_tie).then("phase").otherwise("host_phase"),
    )
    components, innermost = model.components, rows.filter(~is_tie).unique(place, keep="last").select(*place, "inner")
    for end in ("from_node", "to_node"):
        moved = components.join(
            innermost, left_on=["component_id", end], right_on=place, how="left", maintain_order="left"
        )
        components = moved.with_columns(pl.coalesce("inner", end).alias(end)).drop("inner")
    devices = conform(devices, CLEANED["components"].columns)
    within = rows.select("component_id", node="inner").join(model.components, on="component_id")
    calibration = model.calibration and model.calibration.with_nodes(within)
    return replace(model, components=pl.concat([components, devices], how="diagonal"), calibration=calibration)

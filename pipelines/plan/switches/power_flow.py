"""Checking back-feeds for overload and voltage at peak load, with power-grid-model."""

import math
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
import polars as pl

from pipelines.network.topology import numbers
from pipelines.predict import Model
from pipelines.predict.failures.restoring import back_feeds
from schemas.settings.network import Planning
from warehouse.engine.trees import Floats

# Stands for the impedance of switches, and of whatever else has none given.
_NEGLIGIBLE_OHMS = 1e-5
_POWER_FACTOR = 0.95
_NO_WORSE = 1e-4


@dataclass(frozen=True)
class Verdict:
    """Empty figures mean that the power flow found no solution."""

    lowest_voltage: float | None
    highest_voltage: float | None
    highest_loading: float | None
    passes: bool


def has_impedances(model: Model) -> bool:
    return bool(model.components.select(pl.coalesce("resistance_ohm", "reactance_ohm").count()).item())


class PowerFlow:
    """A balanced network at its feeder's voltage throughout, with each source at its source_voltage_pu."""

    def __init__(self, model: Model, planning: Planning) -> None:
        self.engine: Any = import_module("power_grid_model")
        self.network, self.tolerance = (network := model.network), planning.voltage_tolerance
        rows, size = network.components, len(network.tree)
        self.supply = network.tree.nearest(network.is_supply)
        self.volts = self._of_feeders(model, "voltage_kv") * 1000
        # The strands of a bank lie in a row here, and together have the impedance of one.
        share = np.ones(rows.height)
        share[network.banks.members] = 1 / network.banks.widths
        self.is_line = (network.is_radial | network.in_loop | network.is_tie) & np.equal(*self.volts[network.ends])
        lines, loads, sources = np.flatnonzero(self.is_line), network.points.height, np.flatnonzero(network.is_supply)
        watts = 1000 * numbers(network.points, pl.coalesce("peak_kw", "average_kw"))
        power_factor = planning.power_factor or model.settings.utility.power_factor or _POWER_FACTOR
        closed = ~network.is_tie[lines]
        tables: dict[str, dict[str, Any]] = {
            "node": {"id": np.arange(size), "u_rated": np.nan_to_num(self.volts, nan=1e6)},
            "line": {
                "id": size + lines,
                "from_node": network.upper[lines],
                "to_node": network.lower[lines],
                "from_status": closed,
                "to_status": closed,
                "r1": np.maximum(numbers(rows, "resistance_ohm") * share, _NEGLIGIBLE_OHMS)[lines],
                "x1": (numbers(rows, "reactance_ohm") * share)[lines],
                "c1": 0,
                "tan1": 0,
                "i_n": numbers(rows, "rating_amps", 1e9).clip(1e-3)[lines],
            },
            "sym_load": {
                "id": size + rows.height + np.arange(loads),
                "node": network.point_places,
                "status": ~np.isnan(self.volts[network.point_places]),
                "type": 0,
                "p_specified": watts,
                "q_specified": watts * math.tan(math.acos(power_factor)),
            },
            "source": {
                "id": size + rows.height + loads + sources,
                "node": sources,
                "status": 1,
                "u_ref": np.nan_to_num(self._of_feeders(model, "source_voltage_pu"), nan=1)[sources],
                "sk": 1e13,
            },
        }
        self.lines = lines
        self.grid = self.engine.PowerGridModel({kind: self._array("input", kind, own) for kind, own in tables.items()})
        self.check = cache(self._check)
        self.normal = self._flow(self.grid)

    def _of_feeders(self, model: Model, column: str) -> Floats:
        """For each node, a figure of its source, or NaN."""
        network, at_supply = self.network, np.full(len(self.supply), np.nan)
        given = model.feeders.group_by("source_node").agg(pl.col(column).max())
        for side, end in enumerate(("from_node", "to_node")):
            ends = network.components.join(
                given, left_on=end, right_on="source_node", how="left", maintain_order="left"
            )
            found = numbers(ends, column)
            known = (found > 0) & (network.ends[side] > 0)
            at_supply[self.supply[network.ends[side, known]]] = found[known]
        return at_supply[self.supply]

    def _array(self, purpose: str, kind: str, columns: dict[str, Any]) -> np.ndarray:
        array: np.ndarray = self.engine.initialize_array(purpose, kind, np.size(columns["id"]))
        for name, values in columns.items():
            array[name] = values
        return array

    def _flow(self, grid: Any) -> tuple[Floats, Floats] | None:
        """Each node's voltage and each line's loading."""
        try:
            result = grid.calculate_power_flow(error_tolerance=1e-6, max_iterations=50)
        except import_module("power_grid_model.errors").PowerGridError:
            return None
        return result["node"]["u_pu"], result["line"]["loading"]

    def _check(self, tie: int, far: int, device: int) -> Verdict:
        network, grid = self.network, self.grid.copy()
        switched = len(network.tree) + np.array([tie, network.feeding[device]])
        lines = self._array("update", "line", {"id": switched, "from_status": [1, 0], "to_status": [1, 0]})
        grid.update(update_data={"line": lines})
        if (flow := self._flow(grid)) is None:
            return Verdict(None, None, None, False)
        nodes = np.arange(len(network.tree))
        involved = (self.supply == self.supply[far]) | network.tree.holds(np.array(device), nodes)
        carrying = involved[network.lower[self.lines]] | (self.lines == tie)
        voltage, loading = flow[0][involved], flow[1][carrying]
        # What is already past a limit in normal operation fails only if the back-feed makes it worse.
        usual_voltage, usual_loading = (self.normal[0][involved], self.normal[1][carrying]) if self.normal else (1, 0)
        strays = np.abs(voltage - 1) > np.maximum(self.tolerance, np.abs(usual_voltage - 1) + _NO_WORSE)
        overloads = loading > np.maximum(1, usual_loading + _NO_WORSE)
        return Verdict(
            float(voltage.min()), float(voltage.max()), float(loading.max()), not (strays.any() or overloads.any())
        )

    def safe_capacity(self, tie: int, far: int) -> float:
        """Just under the smallest load that fails in one direction, at any device or candidate."""
        feeds, failing = back_feeds(self.network), np.inf
        devices = feeds.device[(feeds.tie == tie) & (feeds.far == far)]
        for device, load in zip(devices, self.network.picked_up_kw(np.full(len(devices), tie), devices), strict=True):
            if self.check(tie, far, device).passes:
                break
            failing = min(failing, load)
        return max(0, failing * (1 - 1e-6))

"""The choice of devices, split into parts that cannot affect each other."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from pipelines.network.topology import Network, build_network, numbers
from pipelines.plan.switches.candidates import MARK, with_devices
from pipelines.predict import Model
from pipelines.predict.failures import radial
from pipelines.predict.failures.active import active_failures
from pipelines.predict.failures.effects import Effects
from pipelines.predict.failures.views import views
from pipelines.predict.measures import Measures, Terms, by_component, total
from warehouse.engine.trees import Flags, Floats, Integers, islands

OBJECTIVES = {"cost": "interruption_cost", "ens": "ens_kwh", "saidi": "customer_minutes", "target": "customer_minutes"}
_ELSEWHERE = f"{MARK} elsewhere"


@dataclass(frozen=True)
class Part:
    """Some feeders with all their candidates cut in. A plan says which of them are there."""

    network: Network
    measures: Measures
    terms: Terms
    # For each of its candidates: its number in the whole problem, and among the components here.
    candidates: Integers
    components: Integers
    _values: dict[bytes, float] = field(default_factory=dict)
    _figures: dict[tuple[bytes, tuple[str, ...]], list[float]] = field(default_factory=dict)

    def aiming_at(self, terms: Terms) -> "Part":
        return replace(self, terms=terms, _values={}, _figures={})

    def with_plan(self, chosen: Flags) -> Network:
        present = np.ones(self.network.components.height, bool)
        present[self.components] = chosen
        return self.network.with_only(present)

    @cached_property
    def moves_active_failures(self) -> bool:
        has_active = (numbers(self.network.components, "active_failure_rate")[self.network.in_loop] > 0).any()
        return bool(has_active and self.network.devices.recloses[self.components].any())

    def _effects(self, chosen: Flags) -> list[Effects]:
        """Those that a plan can change."""
        network = self.with_plan(chosen)
        every = radial.forced(network)
        every += active_failures(network) if self.moves_active_failures else ()
        return [effects for effects in every if len(effects.stretches.first)]

    def by_component(self, chosen: Flags) -> Floats:
        return by_component(self._effects(chosen), self.terms, self.network.components.height)

    def figures(self, chosen: Flags, *names: str) -> list[float]:
        if (key := (np.packbits(chosen).tobytes(), names)) not in self._figures:
            effects = self._effects(chosen)
            self._figures[key] = [total(effects, self.measures.figures[name]) for name in names]
        return self._figures[key]

    def value(self, chosen: Flags) -> float:
        if (key := np.packbits(chosen).tobytes()) not in self._values:
            self._values[key] = total(self._effects(chosen), self.terms)
        return self._values[key]

    def views(self) -> Iterator["Part"]:
        """Parts whose values add up to this one's, each for the faults and load points of some phases."""
        for view in views(self.network):
            terms = [
                (measure, weights * (1 if view.felt_by is None else view.felt_by)) for measure, weights in self.terms
            ]
            yield replace(self.aiming_at(terms), network=view)


def _parts(model: Model, count: int, figure: str) -> list[Part]:
    network = model.network
    components, supply = network.components, network.supply
    candidate = np.arange(components.height) - (components.height - count)
    sides = supply[network.ends]
    # An existing tie is never dark at its far end for a fault on another supply. A new one is one choice for both.
    new_ties = network.is_tie & (candidate >= 0)
    group = islands(len(network.tree), *sides[:, new_ties])
    feeders = pl.concat([model.feeders.select("source_node"), pl.DataFrame({"source_node": [_ELSEWHERE]})])
    sides, point_groups, parts = group[sides], group[supply[network.point_places]], []
    # The far end of a tie is a source only if something supplies it.
    is_dead = network.ends < 0
    for number in np.unique(sides.max(axis=0)[candidate >= 0]):
        inside = sides == number
        kept = inside.any(axis=0) if number != group[0] else inside.all(axis=0)
        rows = components.with_columns(
            pl.when(pl.Series((inside | is_dead)[side])).then(name).otherwise(pl.lit(_ELSEWHERE)).alias(name)
            for side, name in enumerate(("from_node", "to_node"))
        )
        own = build_network(rows.filter(kept), network.points.filter(point_groups == number), feeders)
        measures = Measures(own.points, model.damage_curves, model.settings.indices.sustained_minutes)
        places = np.flatnonzero(candidate[kept] >= 0)
        parts.append(Part(own, measures, measures.figures[figure], candidate[kept][places], places))
    return parts


@dataclass(frozen=True)
class Limits:
    fewest: int = 0
    most: float = np.inf
    budget: float = np.inf

    @property
    def spendable(self) -> float:
        return self.budget * (1 + 1e-12)


@dataclass(frozen=True)
class Problem:
    """A plan is a flag for each candidate of the whole problem. Its value here is that of these parts alone."""

    parts: list[Part]
    costs: Floats
    sites: Integers
    pays_for_devices: bool

    @classmethod
    def of(cls, model: Model, candidates: pl.DataFrame, objective: str) -> "Problem":
        parts = _parts(with_devices(model, candidates), candidates.height, OBJECTIVES[objective])
        sites = candidates["site"].to_numpy().astype(np.int64)
        return cls(parts, numbers(candidates, "annual_cost"), sites, pays_for_devices=objective == "cost")

    @cached_property
    def candidates(self) -> Integers:
        return np.sort(np.concatenate([np.zeros(0, np.int64), *(part.candidates for part in self.parts)]))

    @cached_property
    def charges(self) -> Floats:
        return self.costs * self.pays_for_devices

    def nothing(self) -> Flags:
        return np.zeros(len(self.costs), bool)

    def value(self, plan: Flags) -> float:
        return sum(part.value(plan[part.candidates]) for part in self.parts) + float(self.charges[plan].sum())

    def allows(self, plan: Flags, limits: Limits) -> bool:
        count = plan.sum()
        fits = limits.fewest <= count <= limits.most and self.costs[plan].sum() <= limits.spendable
        return bool(fits and len(np.unique(self.sites[plan])) == count)

    def cheapest(self, count: int) -> Flags:
        """The plan of that many devices that costs least, or as many as there are places."""
        by_cost = self.candidates[np.argsort(self.costs[self.candidates], kind="stable")]
        plan = self.nothing()
        plan[by_cost[np.sort(np.unique(self.sites[by_cost], return_index=True)[1])][:count]] = True
        return plan

    def without_idle(self, plan: Flags) -> Flags:
        """Takes out the devices that change nothing, the dearest first."""
        plan = plan.copy()
        for part in self.parts:
            value = part.value(plan[part.candidates])
            chosen = part.candidates[plan[part.candidates]]
            for candidate in chosen[np.argsort(-self.costs[chosen], kind="stable")]:
                plan[candidate] = False
                plan[candidate] = part.value(plan[part.candidates]) > value * (1 + 1e-12)
        return plan


@dataclass(frozen=True)
class Answer:
    plan: Flags
    # How much better the best plan could be. None if nothing is known.
    slack: float | None

"""What a set of works saves, and is worth."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from pipelines.plan.economics import present_value
from pipelines.plan.works.work_list import Work, with_works
from pipelines.predict import Model
from pipelines.predict.simulation.draws import Draws, Repairs
from pipelines.predict.simulation.judging import Judge
from pipelines.predict.simulation.study import penalties_at_risk
from schemas.errors import InputError
from schemas.settings.network import Planning
from warehouse.engine.packs import site_currency

Chosen = frozenset[str]
NOTHING: Chosen = frozenset()
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Appraiser:
    model: Model
    works: dict[str, Work]
    planning: Planning
    sale_price: float | None
    judge: Judge
    years: int
    seed: int
    _figures: dict[Chosen, Figures | None] = field(default_factory=dict)
    _penalties: dict[Chosen, pl.DataFrame] = field(default_factory=dict)

    def built(self, chosen: Chosen) -> Model:
        return with_works(self.model, (self.works[name] for name in chosen))

    def figures(self, chosen: Chosen) -> Figures | None:
        """The system's predicted figures. None if the works together cut a load point off."""
        if chosen not in self._figures:
            prediction = self.built(chosen).predict()
            is_whole = not chosen or self.supplied <= set(prediction.load_points["load_point_id"])
            network = prediction.network
            failures = float(network.traits.rate[network.is_radial | network.in_loop].sum())
            self._figures[chosen] = prediction.system | {"failures": failures} if is_whole else None
        return self._figures[chosen]

    @cached_property
    def supplied(self) -> set[str]:
        return set(self.model.predict().load_points["load_point_id"])

    def fall(self, figure: str, chosen: Chosen, base: Chosen = NOTHING) -> float | None:
        before, after = ((self.figures(works) or {}).get(figure) for works in (base, chosen))
        return None if before is None or after is None else before - after

    def penalties(self, chosen: Chosen) -> pl.DataFrame:
        """A year's expected penalties by pack and level. Every set meets the same simulated luck."""
        if chosen not in self._penalties:
            self._penalties[chosen] = penalties_at_risk(
                Draws(self.built(chosen).predict(), self.seed, Repairs()), self.judge, self.years
            )
        return self._penalties[chosen]

    @cached_property
    def counted_penalty(self) -> tuple[str, str] | None:
        """One pack and level, since different ones are never added together."""
        rows, wanted = self.penalties(NOTHING).drop_nulls("expected"), self.planning.regulation
        if wanted and (rows := rows.filter(regulation=wanted)).is_empty():
            raise InputError(f"[planning] regulation is {wanted}, which has no penalty that can be valued. Correct it.")
        currency = site_currency(self.judge.packs, self.model.settings)
        rows = rows.filter(currency=currency).sort("expected", "regulation", "level")
        return (rows["regulation"][-1], rows["level"][-1]) if rows.height else None

    def expected_penalty(self, chosen: Chosen) -> float | None:
        if not self.counted_penalty:
            return None
        regulation, level = self.counted_penalty
        return float(self.penalties(chosen).filter(regulation=regulation, level=level)["expected"].sum())

    def savings(self, chosen: Chosen, base: Chosen = NOTHING, *, simulated: bool = True) -> dict[str, float | None]:
        """In the first year, by kind."""
        energy = self.fall("ens_kwh", chosen, base)
        before, after = (self.expected_penalty(works) if simulated else None for works in (base, chosen))
        return {
            "interruption_cost": self.fall("interruption_cost", chosen, base),
            "lost_sales": None if energy is None or self.sale_price is None else energy * self.sale_price,
            "penalties": None if before is None or after is None else before - after,
            "crew_cost": (self.fall("failures", chosen, base) or 0) * self.planning.cost_per_failure,
        }

    def counted(self, savings: dict[str, float | None]) -> float:
        return sum(savings[kind] or 0 for kind in sorted({*self.planning.benefits, "crew_cost"}))

    @cached_property
    def most_saved(self) -> float:
        """In a year, penalties aside: all that outages cost today."""
        today = self.figures(NOTHING) or {}
        costs = {
            "interruption_cost": today["interruption_cost"],
            "lost_sales": (today["ens_kwh"] or 0) * (self.sale_price or 0),
            "crew_cost": (today["failures"] or 0) * self.planning.cost_per_failure,
        }
        return self.counted(costs | {"penalties": 0})

    def investment(self, chosen: Chosen) -> float:
        return sum(self.works[name].row["investment"] for name in sorted(chosen))

    def life(self, name: str) -> int:
        """A work stops saving when one that it needs wears out."""
        return min(int(self.works[needed].row["life_years"]) for needed in self.works[name].needs)

    def worth(self, first_saving: float, years: float) -> float:
        return present_value(first_saving, self.planning.discount_rate, years, self.planning.growth_rate)

    def cost(self, chosen: Chosen) -> float:
        upkeep = (
            present_value(self.works[n].row["annual_upkeep"] or 0, self.planning.discount_rate, self.life(n))
            for n in sorted(chosen)
        )
        return self.investment(chosen) + sum(upkeep)

    def npv(self, chosen: Chosen, penalty_saving: float = 0) -> float:
        """Each year has the saving of the works that still last, as a set. Penalties fade as customer minutes do."""
        benefit, since, at_first = 0.0, 0, self.fall("saidi_minutes", chosen)
        for until in sorted(set(map(self.life, chosen))):
            lasting = frozenset(name for name in chosen if self.life(name) >= until)
            share = (
                min(1, max(0, (self.fall("saidi_minutes", lasting) or 0) / at_first)) if at_first else lasting == chosen
            )
            saving = self.counted(self.savings(lasting, simulated=False) | {"penalties": penalty_saving * share})
            benefit, since = benefit + self.worth(saving, until) - self.worth(saving, since), until
        return benefit - self.cost(chosen)

"""The study of where to put devices."""

import math
from dataclasses import dataclass, field, replace
from importlib.util import find_spec

import numpy as np
import polars as pl

from pipelines.plan.clock import Clock
from pipelines.plan.inputs import refuse_missing_curves, whole
from pipelines.plan.switches.candidates import MARK, candidates_of, with_devices
from pipelines.plan.switches.placement import Placement, place
from pipelines.plan.switches.power_flow import PowerFlow, has_impedances
from pipelines.plan.switches.problem import OBJECTIVES, Answer, Limits, Problem
from pipelines.plan.switches.targets import MARGIN, Target, meet
from pipelines.predict import Model, Prediction, compare
from pipelines.predict.failures.restoring import back_feeds
from pipelines.predict.measures import total
from pipelines.predict.model import predictable
from schemas.datasets.network import SIDE_CAPACITIES
from schemas.errors import InputError
from schemas.frames import conform
from schemas.messages import Message
from schemas.settings.network import Planning
from schemas.tables.studies import STUDIES
from warehouse.engine.trees import Flags, Floats
from warehouse.release.releases import Release

_FIGURES = ("customer_interruptions", "customer_minutes", "ens_kwh", "interruption_cost")
_NEEDS = {"cost": "average_kw", "ens": "average_kw", "saidi": "customers", "target": "customers"}
_ENDS = ("from_node", "to_node")
_SHOWN = ("interruption_cost", "saifi", "saidi_minutes", "ens_kwh")
_LABELS = {"saidi_minutes": "SAIDI", "saifi": "SAIFI"}
_PROOFS = {"dynamic programming": "proven_by_tree", "mixed-integer program": "proven_by_program"}


@dataclass
class Study:
    model: Model
    candidates: pl.DataFrame
    objective: str
    notes: list[Message] = field(default_factory=list)
    checks: list[dict[str, object]] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    # The network as the release has it, with no tie derated.
    released: Model = field(init=False)

    def __post_init__(self) -> None:
        self.released = self.model

    @classmethod
    def of(
        cls,
        release: Release,
        planning: Planning,
        objective: str,
        limits: Limits,
        feeders: list[str],
        targets: dict[str, float] | None = None,
    ) -> "Study":
        """`targets` has the most for saidi_minutes or saifi, in each of the feeders or else in the system."""
        objective = "target" if targets else objective
        model = predictable(release)
        if objective == "cost":
            refuse_missing_curves(release, "choose --objective ens or saidi")
        if not model.network.points[_NEEDS[objective]].count():
            raise InputError(f"The objective {objective} needs {_NEEDS[objective]} in load_points, and none has it.")
        priced = objective in ("cost", "target") or limits.budget < np.inf
        study = cls(
            model, candidates_of(whole(release, "switch_candidates"), model, planning, priced=priced), objective
        )
        areas: list[str | None] = [*dict.fromkeys(feeders)] or [None]
        study.targets = [Target(figure, most, area) for area in areas for figure, most in (targets or {}).items()]
        return study.on_feeders(feeders) if feeders else study

    def on_feeders(self, feeders: list[str]) -> "Study":
        network = with_devices(self.model, self.candidates).network
        if unknown := set(feeders) - set(network.points["feeder_id"]):
            raise InputError(f"Feeder {min(unknown)} has no predicted load point. Check --feeder.")
        supply = network.supply
        wanted = supply[network.point_places[network.points["feeder_id"].is_in(feeders).fill_null(False).to_numpy()]]
        ends = network.ends[:, network.components.height - self.candidates.height :]
        return replace(self, candidates=self.candidates.filter(np.isin(supply[ends], wanted).sum(axis=0) > 0))

    def _derate(self, plan: Flags, planning: Planning) -> bool:
        """Checks each back-feed of a plan. Gives whether a tie had to be derated."""
        full = with_devices(self.model, self.candidates)
        flow, network = PowerFlow(full, planning), full.network
        present = np.append(np.ones(network.components.height - len(plan), bool), plan)
        feeds, names = back_feeds(network.with_only(present)), network.components["component_id"]
        self.checks = [check for check in self.checks if check.get("derated_to_kw") is not None]
        derated: dict[tuple[int, int], float] = {}
        loads = network.picked_up_kw(feeds.tie, feeds.device)
        for tie, near, far, device, load in zip(*(column.tolist() for column in (*feeds, loads)), strict=True):
            if not load > 1e-9:
                continue
            side = int(near != network.ends[0, tie])
            row: dict[str, object] = {"tie": names[tie], "opened": names[int(network.feeding[device])], "load_kw": load}
            row["towards"] = network.components[tie, _ENDS[side]]
            if flow.is_line[tie]:
                row |= vars(verdict := flow.check(tie, far, device))
                if not verdict.passes:
                    row["derated_to_kw"] = derated[tie, side] = min(
                        flow.safe_capacity(tie, far), derated.get((tie, side), np.inf), load * (1 - 1e-6)
                    )
            self.checks.append(row | {key: str(row[key]).removeprefix(MARK) for key in ("tie", "opened", "towards")})
        for (tie, side), capacity in derated.items():
            name, column = names[tie], SIDE_CAPACITIES[side]
            node = network.components[tie, _ENDS[side]].removeprefix(MARK)
            self.notes.append(Message("tie_derated", tie=name.removeprefix(MARK), node=node, kw=capacity))
            if name.startswith(MARK):
                is_it = MARK + pl.col("candidate_id") == name
                self.candidates = self.candidates.with_columns(
                    pl.when(is_it).then(capacity).otherwise(column).alias(column)
                )
            else:
                self.model = self.model.change(name, **{column: capacity})
        return bool(derated)

    def solve(
        self, limits: Limits, planning: Planning, clock: Clock, *, curve: bool, check: bool = True
    ) -> tuple[Problem, Placement]:
        check = check and has_impedances(self.model)
        if check and not find_spec("power_grid_model"):
            self.notes.append(Message("no_power_flow"))
            check = False
        earlier: Placement | None = None
        while True:
            problem = Problem.of(self.model, self.candidates, self.objective)
            # With no time left to solve again, the plan so far may still be the better one.
            if self.targets:
                known = [earlier.best.plan] if earlier else []
                found, earlier = meet(problem, self.targets, self.model.predict(), limits, clock, *known), None
            else:
                found = place(problem, limits, clock, curve=curve)
            if earlier and problem.value(earlier.best.plan) < problem.value(found.best.plan) * (1 - 1e-9):
                found = replace(found, best=Answer(earlier.best.plan, None))
            checked = np.asarray(
                np.any([found.best.plan, found.greedy, *(point.plan for point in found.curve)], axis=0)
            )
            if not check or not (self._derate(checked, planning) or self._derate(found.best.plan, planning)):
                break
            earlier = found
        if any("passes" not in row for row in self.checks):
            self.notes.append(Message("voltages_differ"))
        return problem, found

    def _rows(self, problem: Problem, answers: list[Answer]) -> pl.DataFrame:
        """The predictor's figures for each plan. Only the parts that a plan changes are run again."""
        prediction = self.model.predict()
        system, measures = prediction.system, prediction.measures

        def of_parts(plan: Flags) -> Floats:
            each = (np.array(part.figures(plan[part.candidates], *_FIGURES)) for part in problem.parts)
            return sum(each, np.zeros(len(_FIGURES)))

        today = [total(prediction.forced, prediction.known_terms(name)) for name in _FIGURES]
        fixed = today - of_parts(problem.nothing())
        costs, served, rows = self.candidates["annual_cost"].to_numpy(), system["customers_served"], []
        for answer in answers:
            sums = dict(zip(_FIGURES, np.maximum(fixed + of_parts(answer.plan), 0).tolist(), strict=True))
            annual = float(costs[answer.plan].sum())
            aim = annual if self.targets else sums[OBJECTIVES[self.objective]] + annual * (self.objective == "cost")
            rows.append(
                {
                    "devices": int(answer.plan.sum()),
                    "annual_cost": annual,
                    "interruption_cost": np.nan if system["interruption_cost"] is None else sums["interruption_cost"],
                    "saifi": sums["customer_interruptions"] / served if served else np.nan,
                    "saidi_minutes": sums["customer_minutes"] / served if served else np.nan,
                    "ens_kwh": sums["ens_kwh"] if measures.points["average_kw"].count() else np.nan,
                    "gap": np.nan if answer.slack is None else min(1, answer.slack / aim) if aim else 0.0,
                }
            )
        table = pl.DataFrame(rows, dict.fromkeys(rows[0], pl.Float64)).fill_nan(None)
        return table.with_columns(total_cost=pl.col("annual_cost") + pl.col("interruption_cost"))

    def _summary(self, own: pl.DataFrame, after: Prediction) -> pl.DataFrame:
        """The figures shown are those of the predictor on the network as it would be built."""
        shown = {name: after.system[name] for name in _SHOWN}
        if any(not math.isclose(own[name][0] or 0, shown[name] or 0, rel_tol=1e-7, abs_tol=1e-7) for name in _SHOWN):
            own = own.with_columns(gap=None)
            self.notes.append(Message("optimiser_disagrees"))
        rows = own.with_columns(**{name: pl.lit(value, pl.Float64) for name, value in shown.items()})
        return rows.with_columns(total_cost=pl.col("annual_cost") + pl.col("interruption_cost"))

    def _judge_targets(self, after: Prediction) -> bool | None:
        met = []
        for target in self.targets:
            met.append((value := target.value(after)) <= target.most * MARGIN + 1e-12)
            told = {"index": _LABELS[target.figure], "area": target.area, "value": value, "target": target.most}
            self.notes.append(Message("target_met" if met[-1] else "target_not_met", **told))
        if not all(met):
            self.notes.append(Message("closest_plan"))
        return all(met) if met else None

    def _indices(self, after: Prediction) -> pl.DataFrame:
        today, released = self.model.predict(), self.released.predict()
        moved = [
            Message("figure_differs", index=label, here=ours, released=theirs)
            for name, label in _LABELS.items()
            if not math.isclose(ours := today.system[name] or 0, theirs := released.system[name] or 0, rel_tol=1e-9)
        ]
        if moved:
            self.notes.append(Message("today_differs", figures=moved))
        key, as_released = ["scope", "scope_id", "figure"], compare(released, released).rename({"before": "released"})
        return compare(today, after).join(
            as_released.select(*key, "released"), on=key, how="left", maintain_order="left"
        )

    def tables(self, problem: Problem, found: Placement) -> dict[str, pl.DataFrame]:
        rows = self._rows(problem, [found.best, Answer(found.greedy, None), *found.curve])
        after = with_devices(self.model, self.candidates.filter(found.best.plan)).predict()
        summary = self._summary(rows[0], after).with_columns(
            objective=pl.lit(self.objective), method=pl.lit(found.method), target_met=self._judge_targets(after)
        )
        # The figures of half a greedy plan would pass for those of the method.
        greedy = rows[1] if found.greedy_is_whole else rows.clear(1)
        tables = {
            "plan": self.candidates.filter(found.best.plan),
            "summary": summary,
            "curve": rows[2:].with_columns(gap=None) if Message("optimiser_disagrees") in self.notes else rows[2:],
            "greedy": greedy.with_columns(finished=found.greedy_is_whole),
            "greedy_plan": self.candidates.filter(found.greedy & found.greedy_is_whole),
            "indices": self._indices(after),
            "back_feeds": pl.DataFrame(self.checks, infer_schema_length=None),
        }
        return {
            table.name: conform(tables[table.name], table.columns).head(tables[table.name].height)
            for table in STUDIES["switches"]
        }

    def remarks(self, found: Placement, clock: Clock, gap: float | None, *, is_late: bool) -> list[Message]:
        why = Message(("interrupted" if clock.interrupted else "out_of_time") if is_late else "too_large_to_solve")
        if Message("optimiser_disagrees") in self.notes:
            verdict = Message("plan_unproven")
        elif gap == 0:
            verdict = Message(_PROOFS[found.method])
        elif gap is None:
            verdict = Message("plan_without_bound", why=why)
        else:
            verdict = Message("plan_with_bound", why=why, percent=gap * 100)
        remarks = [*self.model.remarks, verdict]
        if found.curve and is_late:
            remarks.append(Message("curve_stops_short", why=why))
        if unproven := sum(point.slack != 0 for point in found.curve):
            remarks.append(Message("unproven_points", points=unproven))
        if not found.greedy_is_whole:
            remarks.append(Message("greedy_unfinished"))
        return remarks + self.notes

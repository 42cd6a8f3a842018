"""The optimum beside the greedy plan, as a feeder grows: python -m tests.benchmarks.planning [SITE...]

Each SITE, which must have a release and candidates, is also solved for the least ENS with devices at a fifth of them.
"""

import random
import sys
from pathlib import Path

import polars as pl

from pipelines.plan.clock import Clock
from pipelines.plan.switches.candidates import candidates_of
from pipelines.plan.switches.placement import place
from pipelines.plan.switches.problem import Limits, Problem
from pipelines.plan.switches.study import Study
from pipelines.runtime.console import Grid, show
from schemas.frames import frame
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED
from tests.pipelines.predict.networks import CURVES, line, model_of, part, point
from warehouse.release.releases import Release
from warehouse.site import Site


def feeder(candidates, branched):
    """A switch can go at either end of each section. There are three ties, of which one is weak."""
    rng, sections = random.Random(1), candidates // 2
    components, points = [part("CB", "src", "n0", "breaker")], []
    for n in range(1, sections + 1):
        above = rng.randrange(n) if branched and rng.random() < 0.08 else n - 1
        components.append(
            line(f"L{n}", f"n{above}", f"n{n}", rng.uniform(0.2, 1.8) * 5 / sections, rng.choice([3, 4, 6]))
        )
        points.append(point(f"n{n}", average_kw=rng.expovariate(sections / 6000), sector=rng.choice(list(CURVES))))
    for n, kw in ((sections, None), (sections * 2 // 3, 2500), (sections // 3, None)):
        components.append(
            part(f"T{n}", f"n{n}", "other", "switch", normally_open=True, switching_hours=0.5, capacity_kw=kw)
        )
    return model_of(components, points, [("F", "src"), ("G", "other")], CURVES)


def growing():
    planning, seconds = Planning(switch_annual_cost=1000), {}
    for branched, size, most in [(b, size, None) for b in (False, True) for size in (125, 500, 2000)] + [
        (False, 500, 5),
        (True, 500, 5),
    ]:
        model, clock = feeder(size, branched), Clock(300)
        problem = Problem.of(
            model, candidates_of(frame(CLEANED["switch_candidates"].columns), model, planning, priced=True), "cost"
        )
        found = place(problem, Limits(most=most) if most else Limits(), clock)
        best, greedy = problem.value(found.best.plan), problem.value(found.greedy)
        seconds[branched, size, most] = clock.elapsed
        yield {
            "shape": "branched" if branched else "line",
            "candidates": size,
            "--count": most,
            "devices": int(found.best.plan.sum()),
            "seconds": clock.elapsed,
            "over 500": clock.elapsed / seconds[branched, 500, None] if size == 2000 else None,
            "gap": found.best.slack / best,
            "% saved over greedy": 100 * (1 - best / greedy) if found.greedy_is_whole else None,
        }


def of_site(folder):
    release = Release.latest(Site.at(Path(folder)))
    for curve in (False, True):
        clock, most = Clock(), release.manifest["tables"]["switch_candidates"]["rows"] // 5
        limits = Limits() if curve else Limits(most=most)
        study = Study.of(release, Planning(), "ens", limits, [])
        tables = study.tables(*study.solve(limits, Planning(), clock, curve=curve))
        best, greedy = (tables[name]["ens_kwh"][0] for name in ("summary", "greedy"))
        show(f"{folder}, {'curve' if curve else most}: {clock.elapsed:.2f} s, {best:.2f} kWh, greedy {greedy:.2f}")


if __name__ == "__main__":
    for site in sys.argv[1:]:
        of_site(site)
    show(Grid.of(pl.DataFrame(growing()), digits=3))

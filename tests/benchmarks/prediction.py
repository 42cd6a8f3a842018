"""The radial method beside OpenDSS, on one generated feeder of each size: python -m tests.benchmarks.prediction"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import opendssdirect
import polars as pl

from pipelines.predict import Model
from pipelines.runtime.console import Grid, show
from tests.benchmarks.timing import best_of, timed
from tests.support import Workspace

TRUNK_SHARE, LATERAL_SECTIONS, SWITCH_EVERY, TIES = 10, 9, 10, 10


def feeder(sections):
    """A tenth of the sections are the trunk. Each trunk node has a fused lateral, and each section ends in a load."""
    rng, number = np.random.default_rng(1), np.arange(sections)
    step = number % TRUNK_SHARE
    return pl.DataFrame(
        {
            "n": number,
            "above": np.where(step == 0, np.maximum(number - TRUNK_SHARE, -1), number - 1),
            "fused": (step == 1) | (number == 0),
            "switched": (number % (TRUNK_SHARE * SWITCH_EVERY) == 0) & (number > 0),
            "remote": rng.random(sections) < 0.2,
            "rate": rng.uniform(0.5, 1.5, sections) * 10 / sections,
            "repair": rng.choice([2.0, 4.0, 8.0], sections),
            "customers": rng.integers(1, 20, sections),
        }
    )


def dss_script(rows):
    lines = ["new circuit.c basekv=12.47 bus1=b-1", "set allowduplicates=yes"]
    for n, above, fused, _, _, rate, repair, customers in rows.iter_rows():
        lines.append(f"new line.l{n} bus1=b{above} bus2=b{n} length=1 faultrate={rate!r} pctperm=100 repair={repair}")
        lines.append(f"new load.d{n} bus1=b{n} kv=12.47 kw=0.001 numcust={customers}")
        lines += [f"new fuse.f{n} monitoredobj=line.l{n} monitoredterm=1"] * fused
    return "\n".join([*lines, "new energymeter.m element=line.l0", "makebuslist"])


def publish(rows, folder, switching):
    def named(prefix, column="n"):
        return pl.format(f"{prefix}{{}}", column)

    has_device = pl.col("fused") | (pl.col("switched") & switching)
    start = pl.when(has_device).then(named("d")).otherwise(named("b", "above"))
    lines = rows.select(
        component_id=named("l"), from_node=start, to_node=named("b"), failure_rate="rate", repair_hours="repair"
    )
    devices = rows.filter(has_device).select(
        component_id=named("x"),
        from_node=named("b", "above"),
        to_node=named("d"),
        role=pl.when("fused").then(pl.lit("fuse")).otherwise(pl.lit("switch")),
        switching_hours=pl.when("switched").then(pl.when("remote").then(0.05).otherwise(1.0)),
    )
    ties = rows.gather_every(rows.height // TIES, rows.height // TIES - TRUNK_SHARE).head(TIES * switching)
    ties = ties.select(component_id=named("t"), from_node=named("b")).with_columns(
        to_node=pl.lit("other"), role=pl.lit("switch"), normally_open=True, switching_hours=0.5
    )
    points = rows.select("customers", load_point_id=named("b"), node=named("b"), feeder_id=pl.lit("F"), average_kw=1.0)
    site = Workspace(folder).configure(utility="")
    site.datasets(
        feeders="feeder_id,source_node\nF,b-1\nG,other",
        components=pl.concat([lines, devices, ties], how="diagonal").write_csv(),
        load_points=points.write_csv(),
    ).run()
    return site.root


def measure(sections, folder):
    rows = feeder(sections)
    (folder / "feeder.dss").write_text(dss_script(rows))
    dss = opendssdirect.NewContext()
    load = timed(lambda: dss.Text.Command(f'redirect "{folder}/feeder.dss"'))
    relcalc = best_of(15, lambda: dss.Text.Command("relcalc"))
    dss.Meters.First()
    fused, switched = (publish(rows, folder / str(switching), switching) for switching in (False, True))
    system = Model.load(fused).predict().system
    np.testing.assert_allclose(
        [system["saifi"], system["saidi_minutes"] / 60], [dss.Meters.SAIFI(), dss.Meters.SAIDI()]
    )
    model = Model.load(switched)
    whole = best_of(5, lambda: Model.load(switched).predict().indices)
    alone = best_of(15, lambda: model.predict().indices)
    return load, relcalc, whole, alone


def main(sizes):
    lines, before = [], None
    for sections in sizes:
        with tempfile.TemporaryDirectory() as folder:
            load, relcalc, whole, alone = measure(sections, Path(folder))
        growth = [whole / before[0], alone / before[1]] if before else [None, None]
        lines.append([sections, load, relcalc, whole, alone, (load + relcalc) / whole, alone / relcalc, *growth])
        before = whole, alone
    headers = [
        "sections",
        "OpenDSS load s",
        "RelCalc s",
        "from parquet s",
        "calculation s",
        "times faster",
        "over RelCalc",
        "growth",
        "of calculation",
    ]
    show(Grid.of(pl.DataFrame(lines, headers, orient="row"), digits=3))


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1000, 10_000, 100_000])

"""The nightly run beside its floor and a pandas script: python -m tests.benchmarks.nightly [CUSTOMERS...]"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

from pipelines.report.console import Grid, show
from tests.benchmarks.timing import best_of
from tests.support import COMMAND

QUERIES = {
    "one customer's penalty, ms": "from penalties where subject_id = 'C0050001'",
    "a year's feeder ranking, ms": "from worst_feeders where year = 2025 and basis = 'all' order by rank",
}


def measured(*command):
    """Seconds, and the peak memory in GB of its largest process."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


def module(name, *arguments):
    return measured(sys.executable, "-m", f"tests.benchmarks.{name}", *arguments)


def same_answers(release, peer):
    year = pl.col("period_start").dt.year().cast(pl.Int64).alias("year")
    indices = pl.read_parquet(release / "indices.parquet").filter(period_kind="year", basis="all")
    penalties = pl.read_parquet(release / "penalties.parquet")
    ours = {
        "indices": indices.select("scope_id", year, "saifi", "saidi_minutes"),
        "penalties": penalties.select(
            pl.col("subject_id").alias("customer_id"), year, cents=(pl.col("amount") * 100).cast(pl.Int64)
        ),
    }
    for name, rows in ours.items():
        theirs = pl.read_parquet(peer / f"{name}.parquet").select(rows.columns).cast(rows.schema)
        assert_frame_equal(rows.sort(rows.columns[:2]), theirs.sort(rows.columns[:2]), rel_tol=1e-10)


def measure(customers, root):
    module("utility", root, customers)
    site, found = root / "site", {}
    (out := root / "peers").mkdir()

    def night(name, delivery=None):
        if delivery:
            shutil.copytree(root / delivery, site / "inbox", dirs_exist_ok=True)
        found[f"{name}, s"], found[f"{name}, GB"] = measured(COMMAND, "run", site)

    shutil.copytree(site, tight := root / "tight", copy_function=os.link)
    found["floor, s"], _ = module("peers", "floor", site / "inbox", out)
    night("first load")
    found["nothing new, s"], _ = measured(COMMAND, "run", site)
    night("one more day", "day")
    found["pandas, s"], found["pandas, GB"] = module("peers", "pandas", site / "inbox", out)
    same_answers(site / "published/latest", out)
    night("storm", "storm")
    night("rebills of a day", "rebills")
    with duckdb.connect(str((site / "published/latest/warehouse.duckdb").resolve()), read_only=True) as db:
        found |= {
            name: 1000 * best_of(3, lambda query=query: db.execute(query).fetchall()) for name, query in QUERIES.items()
        }
    found["report, MB"] = (site / "published/latest/report.html").stat().st_size / 1e6
    files = list((site / "published/releases").glob("*/*.parquet"))
    found["parquet of 4 releases / of one"] = sum({p.stat().st_ino: p.stat().st_size for p in files}.values()) / (
        sum(p.stat().st_size for p in files) / 4
    )
    shutil.rmtree(site)
    (tight / "gridledger.toml").write_text(
        (tight / "gridledger.toml").read_text() + '[resources]\nmemory_limit = "1.5GB"'
    )
    found["first load within 1.5 GB, s"], found["first load within 1.5 GB, GB"] = measured(COMMAND, "run", tight)
    for name, over in (
        ("first load", "floor"),
        ("first load", "pandas"),
        ("one more day", "first load"),
        ("storm", "one more day"),
    ):
        found[f"{name} / {over}"] = found[f"{name}, s"] / found[f"{over}, s"]
    return found


if __name__ == "__main__":
    columns = {}
    for size in [int(size) for size in sys.argv[1:]] or [100_000, 1_000_000]:
        with tempfile.TemporaryDirectory() as folder:
            columns[f"{size:,} customers"] = measure(size, Path(folder))
    table = pl.DataFrame(
        {"": list(next(iter(columns.values())))} | {name: list(found.values()) for name, found in columns.items()}
    )
    show(Grid.of(table.with_columns(growth=table[:, -1] / table[:, 1]), digits=3))

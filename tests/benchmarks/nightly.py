"""The nightly run beside its floor and a pandas script: python -m tests.benchmarks.nightly [CUSTOMERS...]"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

from pipelines.runtime.console import Grid, show
from tests.benchmarks.publishing import changed_tables, writing_and_loading
from tests.benchmarks.timing import best_of
from tests.benchmarks.utility import LAST_DAY, POINTS_A_TICKET, SETTINGS
from tests.support import COMMAND, with_peak_memory

DATED = '[sources.lists]\ndataset = "customers"\nas_of = "file_name"\n'
QUERIES = {
    "one customer's penalty, ms": "from penalties where subject_id = 'C0050001'",
    "a year's feeder ranking, ms": "from worst_feeders where year = 2025 and basis = 'all' order by rank",
}


def measured(*command):
    """Seconds, and the peak memory in GB of its largest process."""
    started = time.perf_counter()
    ended, peak = with_peak_memory(*command)
    assert ended.status == 0, ended.text
    return time.perf_counter() - started, peak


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


def gigabytes(folders):
    """A file that has several names counts once."""
    files = [path.stat() for folder in folders for path in folder.rglob("*") if path.is_file()]
    return sum({file.st_ino: file.st_size for file in files}.values()) / 1e9


class Benchmark:
    def __init__(self, root, customers, shape):
        module("utility", root, customers, shape)
        self.root, self.site, self.found = root, root / "site", {}
        shutil.copytree(self.site, root / "tight", copy_function=os.link)
        (root / "peers").mkdir()

    def peer(self, name):
        self.found[f"{name}, s"], peak = module("peers", name, self.site / "inbox", self.root / "peers")
        return peak

    def night(self, name, delivery=None):
        if delivery:
            shutil.copytree(self.root / delivery, self.site / "inbox", dirs_exist_ok=True, copy_function=shutil.move)
        self.found[f"{name}, s"], self.found[f"{name}, GB"] = measured(COMMAND, "run", self.site)

    def ratio(self, name, over):
        self.found[f"{name} / {over}"] = self.found[f"{name}, s"] / self.found[f"{over}, s"]

    def targets(self):
        """The floor is measured before and after, since a shared machine changes its pace."""
        self.peer("floor")
        before = self.found["floor, s"]
        self.night("first load")
        self.found["pandas, GB"] = self.peer("pandas")
        same_answers(self.site / "published/latest", self.root / "peers")
        self.night("nothing new")
        self.night("ordinary night", "night")
        self.found["its files alone, s"] = writing_and_loading(self.site, changed_tables(self.site))
        self.peer("floor")
        self.found["floor, s"] = (before + self.found["floor, s"]) / 2
        self.ratio("first load", "pandas")
        for name in ("first load", "ordinary night", "its files alone"):
            self.ratio(name, "floor")

    def readers(self):
        latest = (self.site / "published/latest").resolve()
        with duckdb.connect(str(latest / "warehouse.duckdb"), read_only=True) as db:
            for name, query in QUERIES.items():
                self.found[name] = 1000 * best_of(3, lambda query=query: db.execute(query).fetchall())
        self.found["report, MB"] = (latest / "report.html").stat().st_size / 1e6

    def storm_and_disk(self):
        """One release is kept full, so the two before it are slim."""
        self.night("storm", "storm")
        self.ratio("storm", "ordinary night")
        *_, slim, full = releases = sorted((self.site / "published/releases").iterdir())
        self.found["a full release, GB"] = gigabytes([full])
        self.found["a slim release adds, GB"] = gigabytes([slim, full]) - gigabytes([full])
        self.found["three releases / one"] = gigabytes(releases) / gigabytes([full])

    def within_limit(self):
        shutil.rmtree(self.site)
        self.site = self.root / "tight"
        (self.site / "inbox/customers/all.csv").rename(self.site / "inbox/customers/list-2025-12-30.csv")
        self.configure(DATED + '[resources]\nmemory_limit = "1.5GB"')
        self.night("first load within 1.5 GB")

    def configure(self, more):
        (self.site / "gridledger.toml").unlink()
        (self.site / "gridledger.toml").write_text(SETTINGS + more)

    def full_list(self):
        """A night that brings the whole list of customers, of whom 200 have moved."""
        self.configure(DATED)
        shutil.move(self.root / f"list-{LAST_DAY}.csv", self.site / "inbox/customers")
        folders = {"rows as read": self.site / "state/read", "ledger": self.site / "ledger"}
        before = {name: gigabytes([folder]) for name, folder in folders.items()}
        self.night("full list")
        for name, folder in folders.items():
            self.found[f"a full list adds to the {name}, MB"] = 1000 * (gigabytes([folder]) - before[name])
        self.ratio("full list", "floor")


def measure(customers, shape):
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder), customers, shape)
        benchmark.targets()
        benchmark.readers()
        if shape == "monthly":
            benchmark.storm_and_disk()
        benchmark.within_limit()
        benchmark.full_list()
        return benchmark.found


if __name__ == "__main__":
    sizes = [int(size) for size in sys.argv[1:]] or [100_000, 1_000_000]
    for shape in POINTS_A_TICKET:
        columns = {f"{size:,} customers": measure(size, shape) for size in sizes}
        names = list(next(iter(columns.values())))
        table = pl.DataFrame({shape: names} | {name: list(found.values()) for name, found in columns.items()})
        show(Grid.of(table.with_columns(growth=table[:, -1] / table[:, 1]), digits=3))

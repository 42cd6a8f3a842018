"""What a night would still cost if its tables took no time to compute, sort or check."""

import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.timing import timed
from warehouse.engine.connection import ResourceBudget
from warehouse.files import share
from warehouse.release import warehouse_file
from warehouse.release.releases import Release
from warehouse.site import Site


def _write_again(release, name, folder):
    # A night too reads the bills from files. Any other table is in memory by the time that it is written.
    rows = release.scan(name) if name == "billing" else release.table(name).lazy()
    return timed(partial(rows.sink_parquet, folder / f"{name}.parquet", compression_level=1, row_group_size=122_880))


def writing_and_loading(root, names):
    """The seconds that these tables of the latest release take, from finished rows to parquet and warehouse.duckdb."""
    release = Release.latest(Site(root))
    now = release.manifest["tables"]
    before = now | {name: now[name] | {"sha256": "changed"} for name in names}
    with tempfile.TemporaryDirectory(dir=root.parent) as scratch:
        folder = Path(scratch)
        for name in now.keys() - set(names):
            share(release.folder / now[name]["file"], folder / now[name]["file"])
        writing = sum(_write_again(release, name, folder) for name in names)
        earlier, budget = (
            warehouse_file.PreviousRelease(release.folder, before),
            ResourceBudget.within(release.settings.resources, folder),
        )
        return writing + timed(partial(warehouse_file.write, folder, now, earlier, budget))


def changed_tables(root):
    """Those that the last night wrote anew."""
    release = Release.latest(site := Site(root))
    before = release.predecessor(site).manifest["tables"]
    return [name for name, entry in release.manifest["tables"].items() if entry["sha256"] != before[name]["sha256"]]

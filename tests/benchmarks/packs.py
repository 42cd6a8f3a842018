"""What the forecasts and each pack add to a night, in floors: python -m tests.benchmarks.packs [CUSTOMERS]"""

import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import polars as pl

from pipelines import nightly
from pipelines.runtime.console import Grid, show
from schemas.tables.forecasts import FORECAST_TABLES
from schemas.tables.regulations import REGULATION_TABLES
from tests.benchmarks.nightly import measured, module
from tests.benchmarks.publishing import writing_and_loading
from tests.benchmarks.timing import timed
from tests.benchmarks.utility import FIRST_DAY, SETTINGS, write
from tests.support import COMMAND
from warehouse.engine.models import Task
from warehouse.engine.sql_files import files_in
from warehouse.site import Site

DISTRICTS = [f"D{number}" for number in range(20)]
TARGETS = ", ".join(
    f'{{ district_id = "{name}", saidi = 600, saifi = 6, saidi_rate = 0.001, saifi_rate = 0.1 }}' for name in DISTRICTS
)
PACKS = {
    "new-zealand-dpp": "saidi_boundary = 1.9\nsaifi_boundary = 0.02\nsaidi_limit = 600\nsaifi_limit = 7",
    "gb-guaranteed-standards": "",
    "australia-stpis": f"revenue = 1e9\ntargets = [{TARGETS}]",
    # Last, so that no other night has to drop its large tables.
    "brazil-prodist-8": "emergency_from = 2023-01-01",
}


def add_what_packs_read(inbox):
    feeders = pl.read_csv(inbox / "load_points/all.csv")["feeder_id"].unique().sort()
    districts = [DISTRICTS[number % len(DISTRICTS)] for number in range(len(feeders))]
    write(pl.DataFrame({"feeder_id": feeders, "district_id": districts}), inbox, "feeders/all.csv")
    limits = pl.DataFrame({"district_id": DISTRICTS, "saidi_limit_minutes": 600, "saifi_limit": 10})
    write(limits, inbox, "districts/all.csv")
    days = [FIRST_DAY + timedelta(45 * number) for number in range(24)]
    write(pl.DataFrame({"day": days, "class": ["emergency", "storm_1"] * 12}), inbox, "special_days/all.csv")
    for path in (inbox / "billing").iterdir():
        pl.read_csv(path).with_columns(wires_charge=pl.col("kwh") // 4).write_csv(path)


def forecasts_alone(site):
    """The seconds that their tables take, once the models of the earlier layers are made."""
    # The chances of exceeding a limit are part of what a pack adds.
    own = {name: file for name, file in files_in("models/6_forecasts").items() if file.path.parent.name != "limits"}
    earlier = frozenset(name for file in own.values() for name in file.reads) - own.keys()
    with nightly.preview(site) as preview:
        preview.files.models.run([Task("the earlier layers", earlier, lambda db: None)])
        return timed(lambda: preview.files.write(table.name for table in FORECAST_TABLES))


def measure(root, customers):
    """Each night follows a change of the settings, so it computes every table and reads no file again."""
    module("utility", root, customers, "monthly")
    add_what_packs_read((site := root / "site") / "inbox")
    (root / "peers").mkdir()
    plain = SETTINGS.partition("[[regulation]]")[0].replace("full_releases = 1", "keep_releases = 1")

    def night(settings):
        (site / "gridledger.toml").write_text(settings)
        return measured(COMMAND, "run", site)[0]

    before = module("peers", "floor", site / "inbox", root / "peers")[0]
    night(plain.replace("Benchmark", "First load"))
    without, forecasts = night(plain), forecasts_alone(Site(site))
    nights = {name: night(f'{plain}[[regulation]]\npack = "{name}"\n{more}') for name, more in PACKS.items()}
    files = writing_and_loading(site, [table.name for table in REGULATION_TABLES]) - writing_and_loading(site, [])
    floor = (before + module("peers", "floor", site / "inbox", root / "peers")[0]) / 2
    rows = [[name, seconds, (seconds - without) / floor] for name, seconds in nights.items()]
    return [
        ["the floor", floor, None],
        ["no pack", without, None],
        ["its forecasts", forecasts, forecasts / floor],
        *rows,
        ["the last pack's files alone", files, files / floor],
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        found = measure(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
    show(Grid.of(pl.DataFrame(found, ["Night", "seconds", "floors added"], orient="row"), digits=3))

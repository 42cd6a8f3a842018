"""An import's files as a model, without a night."""

import polars as pl

from pipelines.predict import Model
from schemas.frames import conform, frame
from schemas.tables import TABLES


def imported(site, *arguments):
    ended = site.command("import-network", *arguments)
    assert ended.status == 0, ended.text
    return ended.out


def rows_in(site, dataset):
    files = sorted((site.site.inbox / dataset).iterdir())
    return pl.concat((pl.read_parquet(path.read_bytes()) for path in files), how="diagonal")


def model_in(site):
    def table(name):
        if name not in ("components", "feeders", "supply_points"):
            return frame(TABLES[name].columns)
        return conform(rows_in(site, name.replace("supply", "load")), TABLES[name].columns)

    settings = site.site.settings()
    return Model.from_tables(table, settings, settings.today())

"""An OpenDSS model as frames, for a program that wants them without a site."""

from pathlib import Path

import polars as pl

from pipelines.importing import opendss
from pipelines.importing.imported import Options, without_empty_columns


def read_model(path: Path, switching_hours: float) -> dict[str, pl.DataFrame]:
    """The datasets feeders, components and load_points, without their empty columns."""
    tables = opendss.read(path, Options(switching_hours)).tables
    return {name: without_empty_columns(rows) for name, rows in tables.items()}

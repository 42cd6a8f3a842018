"""A study takes its own datasets whole or not at all: the best of part of a list would pass for the best of all."""

from typing import Any

import polars as pl

from schemas.errors import InputError
from warehouse.release.releases import Release


def fault(dataset: str, row: dict[str, Any], what: str) -> InputError:
    return InputError(
        f"{dataset}/{row['source_file']}, row {row['source_row']}: {what} Then run `gridledger run` again."
    )


def whole(release: Release, dataset: str) -> pl.DataFrame:
    for row in release.scan("rejected_rows").filter(dataset=dataset).head(1).collect().iter_rows(named=True):
        raise fault(dataset, row, f"{row['reason']}.")
    return release.table(dataset)


def refuse_missing_curves(release: Release, remedy: str) -> None:
    if whole(release, "damage_curves").is_empty():
        raise InputError(
            f"The cost of interruptions needs damage_curves, and there are none. Deliver them, or {remedy}."
        )
    unpriced = (
        release.table("predicted_load_points").filter(pl.col("interruption_cost").is_null()).drop_nulls("ens_kwh")
    )
    for row in release.table("load_points").join(unpriced, on="load_point_id", how="semi").iter_rows(named=True):
        raise fault(
            "load_points", row, f"sector {row['sector']} has no damage curve. Add it to damage_curves, or {remedy}."
        )

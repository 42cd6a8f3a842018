"""The newest result of each on-demand study."""

import shutil
from pathlib import Path
from typing import Any

import polars as pl

from warehouse.engine.version import product_version
from warehouse.files import move_into_place, write_json
from warehouse.release.releases import MANIFEST, REPORT, Release
from warehouse.site import Site


def write(
    site: Site,
    name: str,
    release: Release,
    options: dict[str, Any],
    tables: dict[str, pl.DataFrame],
    page: str = "",
    plan_map: str = "",
) -> Path:
    """The folder is replaced whole, so it never mixes two studies."""
    target, draft, old = (site.studies / f"{prefix}{name}" for prefix in ("", ".draft-", ".old-"))
    with site.hold(f"study-{name}", f"Writing the study {name}"):
        for debris in (draft, old):
            shutil.rmtree(debris, ignore_errors=True)
        draft.mkdir(parents=True)
        for table, rows in tables.items():
            rows.write_parquet(draft / f"{table}.parquet")
        if page:
            (draft / REPORT).write_text(page, "utf-8")
        if plan_map:
            (draft / "plan.geojson").write_text(plan_map, "utf-8")
        write_json(draft / MANIFEST, {"release": release.id, "product_version": product_version(), "options": options})
        if target.exists():
            target.rename(old)
        move_into_place(draft, target)
        shutil.rmtree(old, ignore_errors=True)
    return target

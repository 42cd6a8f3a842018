"""datapackage.json: the release's parquet files, as the Frictionless Data Package standard describes them."""

from typing import Any

from schemas.columns import Column, Kind
from schemas.tables import TABLES
from warehouse.release.warehouse_file import Entries

_TYPES: dict[Kind, str] = {
    "id": "string",
    "text": "string",
    "code": "string",
    "flag": "boolean",
    "count": "integer",
    "number": "number",
    "money": "number",
    "date": "date",
    "instant": "datetime",
    "integers": "any",
    "texts": "any",
}


def _field(column: Column) -> dict[str, Any]:
    field = {"name": column.name, "type": _TYPES[column.kind], "description": column.comment}
    # The Frictionless validator reads parquet through pandas, which gives an empty number or time these names.
    return field if field["type"] == "string" else field | {"missingValues": ["", "nan", "NaT"]}


def data_package(entries: Entries, utility: str) -> dict[str, Any]:
    resources = [
        {
            "name": name,
            "path": entry["file"],
            "format": "parquet",
            "mediatype": "application/vnd.apache.parquet",
            # Not the standard's hash, which the Frictionless validator cannot work out for parquet.
            "sha256": entry["sha256"],
            "description": TABLES[name].meaning,
            # Not the standard's primaryKey, since a part of a grain can be empty.
            "grain": list(TABLES[name].grain),
            "schema": {"fields": list(map(_field, TABLES[name].columns))},
        }
        for name, entry in entries.items()
    ]
    return {"name": "gridledger-release", "title": f"{utility}: reliability of supply", "resources": resources}

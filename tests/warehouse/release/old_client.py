"""DuckDB 1.0, in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

_INSTALLED = Path(sys.prefix) / "duckdb-1.0"
# A query that takes over two seconds, as on a busy machine, would print a progress bar among the answers.
_PROGRAM = """
import json, sys, duckdb
assert duckdb.__version__ == "1.0.0"
db = duckdb.connect(sys.argv[1], read_only=sys.argv[1] != ":memory:")
db.execute("set enable_progress_bar = false")
print(json.dumps([db.execute(query).fetchall()[0][0] for query in json.load(sys.stdin)]))
"""


def every_value(table):
    """Counts the rows, and reads all their cells."""
    return f"select count(*), max(hash(columns(*))) from {table}"


def in_duckdb_1_0(folder, database, queries):
    """The first value that each query gives."""
    if not _INSTALLED.exists():
        pytest.skip("`make test` installs DuckDB 1.0")
    command, environment = [sys.executable, "-c", _PROGRAM, database], os.environ | {"PYTHONPATH": str(_INSTALLED)}
    return json.loads(
        subprocess.check_output(command, input=json.dumps(queries), cwd=folder, env=environment, text=True)
    )

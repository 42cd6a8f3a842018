"""A site in a temporary folder, and reading a single file with no site."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import polars as pl

from pipelines import nightly
from pipelines.commands import cli
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import Request
from pipelines.reading.rows.validation import judge
from schemas.settings import Resources, Source
from schemas.tables import TABLES
from warehouse.engine.doubts import UNMARKED
from warehouse.release.releases import Release
from warehouse.site import Site

ROOT = Path(__file__).parent.parent
COMMAND = str(Path(sys.executable).with_name("gridledger"))
YEAR_2023 = "observed_from = 2023-01-01\nobserved_to = 2023-12-31"
# A name that would break a quoted path, a glob and a partitioned one.
AWKWARD_NAME = "O'Neill [east] year=1"
# Only a test that is failing waits this long. No test may depend on how quick the machine is.
PATIENCE_SECONDS = 300


def eventually(ask):
    """The first answer that is true."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (answer := ask()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return answer


# A process starts with its parent's peak memory. So a small parent stands between this process and the one measured.
_SMALL_PARENT = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


def with_peak_memory(*arguments):
    """Runs a program. Gives how it ended, and the peak memory in GB of its largest process."""
    ended = subprocess.run(
        [sys.executable, "-c", _SMALL_PARENT, *map(str, arguments)], capture_output=True, text=True, check=False
    )
    return Ended(ended.returncode, ended.stdout, ""), int(ended.stderr) * 1024 / 1e9


def before_each_change(monkeypatch, action, *others):
    """Every lasting change that a run makes is a rename or the removal of a folder."""
    inside = threading.local()
    for name in ("rename", "replace", "rmdir", *others):
        original = getattr(os, name)

        def patched(*arguments, real=original, **options):
            if not getattr(inside, "busy", False):
                inside.busy = True
                try:
                    action()
                finally:
                    inside.busy = False
            return real(*arguments, **options)

        monkeypatch.setattr(os, name, patched)


@dataclass
class Ended:
    status: int
    out: str
    err: str

    @property
    def text(self):
        return self.out + self.err


def command(*arguments):
    """The command line, in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    status = 0
    with patch("sys.argv", ["gridledger", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            cli.main()
        except SystemExit as end:
            status = end.code or 0
    return Ended(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def lines(*rows):
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def csv(records):
    names = list(dict.fromkeys(name for record in records for name in record))
    return lines(names, *([record.get(name) for name in names] for record in records))


class Workspace:
    def __init__(self, root):
        self.root = Path(root)
        self.site = Site(self.root)

    def configure(self, more="", utility=f"customers_served = 100\n{YEAR_2023}", quality="", timezone="UTC"):
        self.root.mkdir(parents=True, exist_ok=True)
        head = (
            f'[utility]\nname = "Test"\ntimezone = "{timezone}"\n{utility}\n[quality]\nsettle_seconds = 0\n{quality}\n'
        )
        # More threads only cost time on a few rows. The cases, the demo and the stored sites run on all cores.
        one_thread = "" if "[resources]" in more else "[resources]\nthreads = 1\n"
        self.site.settings_file.write_text(one_thread + head + more, "utf-8")
        return self

    def deliver(self, name, content):
        path = self.site.inbox / (name if "/" in name else f"interruptions/{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def datasets(self, **contents):
        for dataset, content in contents.items():
            if content:
                self.deliver(f"{dataset}/{dataset}.csv", content if isinstance(content, str) else csv(content))
        return self

    def close(self):
        pass

    def copy(self, target):
        return Workspace(shutil.copytree(self.root, target, symlinks=True))

    def run(self, **options):
        return nightly.run(self.site, **options)

    def command(self, verb, *arguments):
        return command(*verb.split(), self.root, *arguments)

    def process(self, verb, *arguments, program=None, **options):
        """`program` is Python that calls the command line itself."""
        start = [sys.executable, "-c", program] if program else [COMMAND]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
        return subprocess.Popen([*start, verb, str(self.root), *arguments], **options)

    def rows(self, sql):
        with Release.latest(self.site).connect() as db:
            return db.execute(sql).fetchall()

    def column(self, sql):
        return [row[0] for row in self.rows(sql)]

    def value(self, sql):
        (value,) = self.column(sql)
        return value

    def index(self, name, scope_id="all", start="2023-01-01", kind="year", basis="all", table="indices"):
        cell = f"scope_id = '{scope_id}' and period_start = '{start}' and period_kind = '{kind}' and basis = '{basis}'"
        return self.value(f"select {name} from {table} where {cell}")

    def findings(self, code):
        return self.column(f"select message from findings where code = '{code}' order by message")

    def table(self, name):
        return pl.read_parquet((self.site.latest / f"{name}.parquet").read_bytes())

    def contents(self):
        return {name: self.table(name).rows() for name in TABLES}


class Previewed(Workspace):
    """A site whose runs are previews, which make only the tables that a test then reads. That is much quicker."""

    def __init__(self, root):
        super().__init__(root)
        self._open = ExitStack()

    def close(self):
        """A preview holds the site's lock."""
        self._open.close()

    def run(self):
        self.close()
        self.preview = self._open.enter_context(nightly.preview(self.site))
        self.models = self.preview.files.models

    def published(self):
        """The same site, after a whole night."""
        self.close()
        (whole := Workspace(self.root)).run()
        return whole

    def command(self, verb, *arguments):
        self.close()
        return super().command(verb, *arguments)

    def rows(self, sql):
        if not re.search(r"provisional|caveat|select \*|is null|^from", sql):
            # Most tests ask for figures alone, which need no findings.
            for name in {name.removeprefix("unmarked_") for name in UNMARKED} - self.preview.files.keys():
                sql = re.sub(rf"\b(from|join) {name}\b(?!\.)", rf"\1 unmarked_{name}", sql)
        with self.preview.answering(sql) as result:
            return result.fetchall()

    def table(self, name):
        return self.preview.table(name)


def read(content, name="log.csv", zone="UTC", dataset="interruptions", **settings):
    """What reading makes of one file."""
    source = Source(dataset=dataset, **settings)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        members = Unpacker(path, name, Path(folder)).members()
        tables = [member.read(Request.of(source, Path(folder), Resources())) for member in members]
    return [judge(table, source, zone) for table in tables][-1] if tables else None

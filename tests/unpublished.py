"""A site whose night stops before the release, and makes only the tables that a test then asks for.

That is much quicker. The steps and the models are those of a real night, but nothing is reconciled.
"""

import re
import tempfile
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from pipelines.nightly import steps
from pipelines.nightly.night import Night
from schemas.tables import TABLES, VIEWS
from schemas.tables.doubts import DOUBT_TABLES
from schemas.tables.predictions import PREDICTION_TABLES
from tests.support import Workspace
from warehouse.engine import doubts
from warehouse.engine.connection import connect, parquet_files
from warehouse.engine.sql_files import files_in, names_read_by
from warehouse.engine.table_files import write_table
from warehouse.engine.workers import on_threads


class _Files(dict):
    def __init__(self, night):
        self.night = night

    def __missing__(self, name):
        if TABLES[name] in DOUBT_TABLES:
            self.update(self.night.last_tables)
            return self[name]
        if doubts.needs_findings({name}):
            self.night.gather()
        (self[name],) = self.night.models.run([write_table(TABLES[name], self.night.folder)])
        return self[name]


class _Night:
    def __init__(self, site):
        with site.locked():
            night, workers = Night.begin(site, rebuild=False), on_threads(1)
            collected = steps.collect(night)
            read, self.models = steps.open_models(night, steps.read(night, collected.ledger, workers))
            steps.record(night, collected.ledger, read)
            self.topics = steps.prepare_inputs(night, read, self.models, workers)
        self.night, self.files, self.gathered = night, _Files(self), set()
        self.of_deliveries = steps.findings_of_deliveries(night, collected, read)
        self.folder, self.made, self.db = Path(tempfile.mkdtemp(dir=site.root.parent)), set(), connect()
        self.db.execute("set timezone = ?", [night.settings.utility.timezone])
        self.queries = [file for topic in self.topics for file in files_in(f"findings/{topic}").values()]
        self.unasked = doubts.gathering(self.models, self.queries, self.of_deliveries)

    @cached_property
    def predicted(self):
        return steps.predict(self.night, self.files)

    def gather(self, code=""):
        """At least the findings of this code."""
        names = {file.path.name for file in self.queries if code in file.text}
        self.models.run([task for task in self.unasked if task.name in names])
        self.unasked = [task for task in self.unasked if task.name not in names]

    @cached_property
    def last_tables(self):
        self.gather()
        self.models.run(doubts.keeping(self.folder))
        return doubts.write_last_tables(self.predicted.frames, self.predicted.findings, self.folder, self.night.budget)

    def messages(self, code):
        self.gather(code)
        # Not the model's table, which would stay as it is when more is found.
        placed = files_in("models")["placed_findings"].text
        rows = self.models.frame(
            f"select arg_min(message, (source_file, source_row, message)) from (\n{placed}\n) where code = ? "
            "group by dataset, regulation, coalesce(key, message)",
            [code],
        )
        return [*rows.to_series(), *(one.message for one in self.predicted.findings if one.code == code)]

    def _unmarked(self, name):
        """Most tests ask for figures alone, and the findings cost a third of a night."""
        if f"unmarked_{name}" not in self.made:
            self.made.add(f"unmarked_{name}")
            table = TABLES[name]
            columns = tuple(column for column in table.columns if column.name not in ("provisional", "caveat"))
            (file,) = self.models.run(
                [write_table(replace(table, name=f"unmarked_{name}", columns=columns), self.folder)]
            )
            self.db.execute(f"create view {name} as from {parquet_files([file.path])}")

    def make(self, names, with_marks=True):
        for name in sorted((names & (TABLES.keys() | VIEWS.keys())) - self.made):
            # A view that came earlier in this loop may have made it.
            if name in self.made:
                continue
            if not with_marks and f"unmarked_{name}" in files_in("models") and (self.night.packs or name == "indices"):
                self._unmarked(name)
                continue
            self.made.add(name)
            if name in VIEWS:
                self.make(files_in("views")[name].reads, with_marks)
                self.db.execute(f"create view {name} as {files_in('views')[name].text}")
            else:
                file = self.last_tables[name] if TABLES[name] in PREDICTION_TABLES else self.files[name]
                self.db.execute(f"create or replace view {name} as from {parquet_files([file.path])}")
        return self.db


class Unpublished(Workspace):
    night = None

    def run(self):
        self.night = _Night(self.site)

    def published(self):
        """The same site, after a whole night."""
        (whole := Workspace(self.root)).run()
        return whole

    def rows(self, sql):
        with_marks = re.search(r"provisional|caveat|select \*|is null|^from", sql)
        return self.night.make(names_read_by(sql), bool(with_marks)).execute(sql).fetchall()

    def table(self, name):
        return self.night.make({name}).table(name).pl()

    def findings(self, code):
        return sorted(self.night.messages(code))

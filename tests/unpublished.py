"""A site whose night stops before the release, and makes only the tables that a test then asks for.

That is much quicker. The steps and the models are those of a real night, but nothing is reconciled.
"""

import re
import tempfile
from functools import cached_property
from pathlib import Path

import polars as pl

from pipelines.nightly import steps
from pipelines.nightly.night import Night
from schemas.findings import catalogue
from schemas.frames import conform, frame
from schemas.prediction_tables import PREDICTION_TABLES
from schemas.record_tables import FINDINGS
from schemas.tables import TABLES, VIEWS
from tests.support import Workspace
from warehouse.engine import compute
from warehouse.engine.connection import connect, parquet_files, put
from warehouse.engine.sql_files import files_in, names_read_by
from warehouse.engine.table_files import write_table
from warehouse.engine.workers import on_threads


class _Files(dict):
    def __init__(self, night):
        self.night = night

    def __missing__(self, name):
        (self[name],) = self.night.models.run([write_table(TABLES[name], self.night.folder)])
        return self[name]


class _Night:
    def __init__(self, site):
        with site.locked():
            night, workers = Night.begin(site, rebuild=False), on_threads(1)
            collected = steps.collect(night)
            read, self.models = steps.correct(night, steps.read(night, collected.ledger, workers))
            steps.record(night, collected.ledger, read)
            self.topics = steps.supply(night, read, self.models, workers)
        self.night, self.files = night, _Files(self)
        self.of_deliveries = steps.findings_of_deliveries(night, collected, read)
        self.folder, self.made, self.db = Path(tempfile.mkdtemp(dir=site.root.parent)), set(), connect()
        self.db.execute("set timezone = ?", [night.settings.utility.timezone])

    @cached_property
    def predicted(self):
        return steps.predict(self.night, self.files)

    def findings(self, codes=("",)):
        """At least those of these codes."""
        every = [file for topic in self.topics for file in files_in(f"findings/{topic}").values()]
        files = [file for file in every if any(code in file.text for code in codes)]
        found = [conform(rows, FINDINGS.columns) for rows in self.models.frames(files) if rows.height]
        others = self.of_deliveries + self.predicted.findings
        return compute.all_findings(pl.concat([frame(FINDINGS.columns), *found]), others).sort(pl.all())

    def make(self, names):
        for name in sorted((names & (TABLES.keys() | VIEWS.keys())) - self.made):
            # A view that came earlier in this loop may have made it.
            if name in self.made:
                continue
            self.made.add(name)
            if name == FINDINGS.name:
                put(self.db, name, self.findings())
            elif TABLES.get(name) in PREDICTION_TABLES:
                put(self.db, name, conform(self.predicted.frames[name], TABLES[name].columns).sort(TABLES[name].grain))
            elif name in VIEWS:
                self.make(files_in("views")[name].reads)
                self.db.execute(f"create view {name} as {files_in('views')[name].text}")
            else:
                self.db.execute(f"create view {name} as from {parquet_files([self.files[name].path])}")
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
        # A question about one remedy needs only the findings that have it.
        if about := re.fullmatch(r"[^(]*\(\*\) > 0 from findings where .* and contains\(remedy, '(\w+)'\)", sql):
            codes = [kind["code"] for kind in catalogue() if about[1] in kind["remedy"]]
            put(self.night.db, "some_findings", self.night.findings(codes))
            sql = sql.replace("from findings", "from some_findings")
        return self.night.make(names_read_by(sql)).execute(sql).fetchall()

    def table(self, name):
        return self.night.make({name}).table(name).pl()

    def findings(self, code):
        return sorted(self.night.findings([code]).filter(code=code)["message"])

"""From rows as read to every published table, in a database that is thrown away afterwards."""

from datetime import date
from typing import Any

import polars as pl

from schemas.errors import InputError, ReconciliationError
from schemas.findings import Finding
from schemas.frames import frame
from schemas.packs import Pack
from schemas.prediction_tables import PREDICTION_TABLES
from schemas.regulation_tables import REGULATION_TABLES
from schemas.settings import Settings
from schemas.tables import TABLES
from warehouse import slices
from warehouse.engine import inputs, quantiles, sql, topology
from warehouse.engine.connection import Room, connect
from warehouse.engine.packs import load_packs
from warehouse.files import Checksums
from warehouse.jobs import breaches
from warehouse.release import filings
from warehouse.release.publish import Part, published_rows
from warehouse.site import Site
from warehouse.stages import STAGES

_REFUSALS_SHOWN = 10


# The shares of the memory limit for DuckDB here, and in the jobs beside it. The rest is Python's and its libraries'.
_OWN_SHARE, _JOBS_SHARE = 0.25, 0.4


class Build:
    def __init__(
        self, site: Site, settings: Settings, packs: list[Pack], deliveries: list[inputs.ReadDelivery], today: date
    ) -> None:
        self.site, self.deliveries, self.resources = site, deliveries, settings.resources
        self.is_large = slices.is_large(deliveries)
        self.db = connect(site.scratch / "spill", self._room(_OWN_SHARE if self.is_large else _OWN_SHARE + _JOBS_SHARE))
        self.models = sql.Models(self.db)
        self.parts: dict[str, list[Part]] = {}
        self.failures: list[str] = []
        quantiles.register(self.db)
        inputs.load_rows(self.db, deliveries)
        inputs.load_settings(self.db, settings, today)
        load_packs(self.db, packs)
        # The folders of findings and checks that apply. What a site does not use costs it no time.
        self.topics = ["records", *["regulations"] * bool(packs)]
        for table in () if packs else REGULATION_TABLES:
            self.models.provide(table.name, frame(table.columns))

    def _room(self, share: float) -> Room:
        return Room(int(self.resources.memory_bytes * share), self.resources.tasks_at_once)

    def _statements(self, folder: str) -> dict[str, str]:
        return {name: text for topic in self.topics for name, text in sql.files(f"{folder}/{topic}").items()}

    def compare_with(self, filed: list[filings.Filing]) -> None:
        if filed:
            self.topics.append("filings")
            inputs.add_findings(self.db, filings.load(self.db, self.site, filed))

    def rows(self, statement: str) -> list[tuple[Any, ...]]:
        return self.db.execute(self.models.prepare(statement)).fetchall()

    def refuse_unusable(self) -> None:
        """Applies the corrections, and raises if any delivery must be refused."""
        messages = [message for text in sql.files("refusals").values() for (message,) in self.rows(text)]
        if messages:
            more = [f"And {len(messages) - _REFUSALS_SHOWN} more."] * (len(messages) > _REFUSALS_SHOWN)
            raise InputError("\n".join(messages[:_REFUSALS_SHOWN] + more))

    def _trace_devices(self) -> None:
        self.models.build("network_to_trace")
        sources = self.db.sql(self.models.prepare("select source_node from feeders")).pl().to_series().drop_nulls()
        ranges, places = topology.reach(self.db.table("network_to_trace").pl(), sources)
        inputs.put(self.db, "device_ranges", ranges)
        inputs.put(self.db, "node_places", places)

    def slice(self, run_jobs: slices.RunJobs, checksums: Checksums, *, afresh: bool) -> None:
        """A small site is quicker in one piece."""
        self._trace_devices()
        room, has_packs = self._room(_JOBS_SHARE), "regulations" in self.topics
        slicer = slices.Slicer(
            self.models,
            self.deliveries,
            self.site.state / "slices",
            self.site.scratch,
            checksums,
            run_jobs,
            room,
            afresh,
        )
        for stage in STAGES if self.is_large else ():
            slicer.run(stage, has_packs=has_packs)
        slicer.sweep()
        self.parts, self.failures = slicer.parts, slicer.failures
        self.topics += [] if self.is_large else ["spans", *["years"] * has_packs]

    def compute(self, findings: list[Finding]) -> None:
        inputs.add_findings(self.db, findings)
        for text in self._statements("findings").values():
            self.db.execute(f"insert into found by name\n{self.models.prepare(text)}")
        for name in TABLES:
            self.models.build(name)

    def table(self, name: str) -> pl.DataFrame:
        """As it will be published."""
        rows: pl.DataFrame = self.db.sql(published_rows(TABLES[name])).pl()
        return rows

    def add_predictions(self, tables: dict[str, pl.DataFrame], findings: list[Finding]) -> None:
        self.topics.append("predictions")
        inputs.add_findings(self.db, findings)
        for table in PREDICTION_TABLES:
            self.models.provide(table.name, tables.get(table.name, frame(table.columns)))

    def reconcile(self) -> None:
        failures = [
            f"{name}: {rows[0]}" for name, text in self._statements("checks").items() if (rows := self.rows(text))
        ]
        # The slices checked their own rows.
        unchecked = [table for name, table in TABLES.items() if name not in self.parts]
        failures += self.failures + [
            text for table in unchecked for text in breaches(self.db, table, f"from {table.name}")
        ]
        if failures:
            raise ReconciliationError("\n".join(["The tables do not reconcile, so nothing was published.", *failures]))

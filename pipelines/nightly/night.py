"""What is known when a run starts, and whether the run would only publish the last release again."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

from pipelines.ledger.deliveries import Ledger, now
from schemas.errors import InputError, PassingError
from schemas.messages.findings import Finding
from schemas.packs import Pack
from schemas.settings import Settings
from warehouse.engine.connection import ResourceBudget
from warehouse.engine.packs import packs_of
from warehouse.engine.version import code_version
from warehouse.files import Checksums, digest
from warehouse.release import filings, releases
from warehouse.release.filings import Filing
from warehouse.release.releases import Release
from warehouse.release.warehouse_file import PreviousRelease
from warehouse.site import Site


def _check_clock(previous: Release) -> None:
    """A clock that was reset would put recent records in the future, and reopen closed periods."""
    made_at = previous.manifest["created_at"]
    if datetime.fromisoformat(made_at) - datetime.fromisoformat(now()) > timedelta(days=1):
        raise PassingError(
            f"The clock says {now()}, but release {previous.id} was made at {made_at}. Set the clock, and run again. "
            f"If the clock was wrong then, move {previous.folder} out of the site."
        )


@dataclass(frozen=True)
class Night:
    site: Site
    settings: Settings
    packs: list[Pack]
    filings: list[Filing]
    today: date
    previous: Release | None
    checksums: Checksums
    # Reads the ledger alone, trusts no cache, and always publishes.
    rebuild: bool

    @classmethod
    def begin(cls, site: Site, *, rebuild: bool) -> "Night":
        settings, checksums = site.settings(), Checksums(site.state / "checksums.json", trust=not rebuild)
        packs, filed = packs_of(site, settings), filings.read(site)
        if previous := releases.newest(site):
            _check_clock(previous)
        return cls(site, settings, packs, filed, settings.today(), previous, checksums, rebuild)

    @property
    def has_same_settings(self) -> bool:
        """Whether files are read and judged by the settings of the last release."""
        deciding = {"utility", "quality", "sources"}
        try:
            before = self.previous and self.previous.settings.model_dump(include=deciding)
        except InputError:  # they are no longer valid, so they have been changed
            return False
        return before == self.settings.model_dump(include=deciding)

    @property
    def budget(self) -> ResourceBudget:
        return ResourceBudget.within(self.settings.resources, self.site.scratch)

    @property
    def columns_file(self) -> Path:
        return self.site.state / "empty_models.json"

    @property
    def filed(self) -> list[list[str]]:
        """As a manifest lists them."""
        return [[one.release, str(one.first_day), str(one.last_day)] for one in self.filings]

    def fingerprint(self, ledger: Ledger, left: list[Finding]) -> str:
        """Of all that decides the tables, but for the date. `left` tells of the files left in the inbox."""
        entries = ledger.deliveries + ledger.references
        return digest(
            [
                [(d.dataset, d.number, d.name, d.sha256, bool(d.withdrawn_at), d.retired_in) for d in entries],
                [(finding.code, finding.message, finding.key) for finding in left],
                self.settings.model_dump(exclude={"schedule", "publish", "planning", "resources", "cluster", "alerts"}),
                [pack.model_dump() for pack in self.packs],
                code_version(),
            ]
        )

    def up_to_date(self, fingerprint: str) -> Release | None:
        """The newest release, if this run would give the same tables."""
        if self.rebuild or self.previous is None or self.previous.manifest["fingerprint"] != fingerprint:
            return None
        # Filing the newest release changes nothing in it, unless that settles a finding of an earlier filing.
        compared = self.previous.manifest["filings"]
        if self.filed != compared and (compared or any(one.release != self.previous.id for one in self.filings)):
            return None
        expires_on = self.previous.manifest["expires_on"]
        return None if expires_on and self.today >= date.fromisoformat(expires_on) else self.previous

    def is_sound(self, release: Release) -> bool:
        """Whether it can stand as the latest release."""
        return not release.is_slim and release.is_intact(self.checksums)

    def earlier(self) -> PreviousRelease | None:
        """The newest release, if the next one can take files from it."""
        last = self.previous
        if last and not self.rebuild and last.is_of_this_version and self.is_sound(last):
            return PreviousRelease(last.folder, last.manifest["tables"])
        return None

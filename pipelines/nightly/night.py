"""What is known when a run starts, and whether the run would only publish the last release again."""

from dataclasses import dataclass
from datetime import date

from pipelines.ingest.ledger import Ledger
from schemas.findings import Finding
from schemas.packs import Pack
from schemas.settings import Settings
from warehouse.engine.connection import Room
from warehouse.engine.packs import packs_of
from warehouse.engine.version import code_version
from warehouse.files import Checksums, digest
from warehouse.release import filings, releases
from warehouse.release.filings import Filing
from warehouse.release.releases import Release
from warehouse.release.warehouse_file import Earlier
from warehouse.site import Site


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
        return cls(site, settings, packs, filed, settings.today(), releases.newest(site), checksums, rebuild)

    @property
    def room(self) -> Room:
        return Room.within(self.settings.resources, self.site.scratch)

    @property
    def filed(self) -> list[list[str]]:
        """As a manifest lists them."""
        return [[one.release, str(one.first_day), str(one.last_day)] for one in self.filings]

    def fingerprint(self, ledger: Ledger, left: list[Finding]) -> str:
        """Of all that decides the tables, but for the date. `left` tells of the files left in the inbox."""
        entries = ledger.deliveries + ledger.references
        return digest(
            [
                [(d.dataset, d.number, d.name, d.sha256, bool(d.withdrawn_at)) for d in entries],
                [finding.message for finding in left if finding.code != "file_waiting"],
                self.settings.model_dump(exclude={"schedule", "publish", "planning", "resources", "cluster", "alerts"}),
                [pack.model_dump() for pack in self.packs],
                code_version(),
            ]
        )

    def up_to_date(self, fingerprint: str) -> Release | None:
        """The newest release, if this run would give the same tables."""
        if self.rebuild or self.previous is None or self.previous.manifest.get("fingerprint") != fingerprint:
            return None
        # Filing the newest release changes nothing in it, unless that settles a finding of an earlier filing.
        compared = self.previous.manifest.get("filings", [])
        if self.filed != compared and (compared or any(one.release != self.previous.id for one in self.filings)):
            return None
        expires_on = self.previous.manifest.get("expires_on")
        return None if expires_on and self.today >= date.fromisoformat(expires_on) else self.previous

    def is_sound(self, release: Release) -> bool:
        """Whether it can stand as the latest release."""
        return not release.is_slim and release.is_intact(self.checksums)

    def earlier(self) -> Earlier | None:
        """The newest release, if the next one can take files from it."""
        last = self.previous
        if last and not self.rebuild and last.manifest.get("code") == code_version() and self.is_sound(last):
            return Earlier(last.folder, last.manifest["tables"])
        return None

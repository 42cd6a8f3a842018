"""The ledger: every delivery as it came, and the index that orders them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import PurePosixPath
from zoneinfo import ZoneInfo

from pipelines.ledger.copies import Copies
from schemas.errors import InputError, suggestion
from warehouse import stored_json
from warehouse.files import Checksums, write_json
from warehouse.site import Site

FORMAT_VERSION = 2
_LISTS = ("deliveries", "references", "stand_ins", "former")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@dataclass(frozen=True)
class Delivery:
    """One version of one file."""

    dataset: str
    number: int
    name: str
    sha256: str
    received_at: str
    withdrawn_at: str | None = None
    # For a database fetch: its [sources] block, and a checksum of the query that its watermark belongs to.
    source: str | None = None
    query: str | None = None
    # The run that first saw it. Format 1 did not count runs, so its deliveries all have 0.
    run: int = 0
    # It was refused. It keeps its place in the order, but only while the inbox holds it.
    set_aside: bool = False
    # For a reference: the run that found it changed, or gone from the inbox.
    retired_in: int | None = None

    @property
    def label(self) -> str:
        return f"{self.dataset}/{self.name}"

    def received_on(self, timezone: str) -> date:
        return datetime.fromisoformat(self.received_at).astimezone(ZoneInfo(timezone)).date()


@dataclass
class Ledger:
    """Changes stay in memory, and new files in the scratch folder, until `commit`."""

    site: Site
    deliveries: list[Delivery] = field(default_factory=list)
    # The files of the other datasets, as last seen. One that has left the inbox counts until others take its place.
    references: list[Delivery] = field(default_factory=list)
    # The last sound version of each reference that has been overwritten. It counts if the new one is set aside.
    stand_ins: list[Delivery] = field(default_factory=list)
    # Earlier lists. They show that a new file changed the past. A list counts again once it is dated.
    former: list[Delivery] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.copies = Copies(self.site.ledger / "files", self.site.scratch)
        self.run = 1 + max((max(entry.run, entry.retired_in or 0) for entry in self.entries), default=0)
        self._index = self.site.ledger / "ledger.json"

    @classmethod
    def open(cls, site: Site) -> "Ledger":
        empty = cls(site)
        if not empty._index.exists() and not any(empty.copies.folder.glob("*")):
            return empty
        damaged = f"{empty._index} is missing or damaged: its checksum fails. Restore it from a backup."
        with stored_json.opened(empty._index, FORMAT_VERSION, damaged) as stored:
            if (content := stored_json.unsealed(stored)) is None:
                raise InputError(damaged)
        return cls(site, *([Delivery(**entry) for entry in content.get(name, [])] for name in _LISTS))

    @property
    def entries(self) -> list[Delivery]:
        return self.deliveries + self.references + self.stand_ins + self.former

    def in_force(self) -> list[Delivery]:
        return [delivery for delivery in self.deliveries + self.references if not delivery.withdrawn_at]

    def was_accepted(self, delivery: Delivery) -> bool:
        """By an earlier run."""
        return delivery.run != self.run and not delivery.set_aside

    def of(self, dataset: str) -> list[Delivery]:
        return [delivery for delivery in self.deliveries if delivery.dataset == dataset]

    def append(self, entry: Delivery) -> None:
        """As the last delivery of its dataset."""
        number = 1 + max((one.number for one in self.of(entry.dataset)), default=0)
        self.deliveries.append(replace(entry, number=number))

    def verify(self, deliveries: list[Delivery], checksums: Checksums) -> None:
        for delivery in deliveries:
            if not self.copies.is_sound(delivery.sha256, checksums):
                raise InputError(
                    f"{self.copies.path(delivery.sha256)}, the ledger's copy of {delivery.label}, is missing or "
                    "damaged: its checksum fails. Restore it from a backup, or put the original file in the "
                    "inbox again."
                )

    def _write_index(self) -> None:
        content = {"format_version": FORMAT_VERSION} | {name: list(map(asdict, getattr(self, name))) for name in _LISTS}
        write_json(self._index, stored_json.sealed(content))

    def commit(self, at_once: int = 1) -> None:
        """Files first, then the index in one rename. A file that no index names is debris."""
        if not self._index.exists():
            Ledger(self.site)._write_index()
        self.copies.store(at_once)
        self._write_index()
        # Only now, so that an older gridledger asks for an upgrade, and does not take its copies for lost.
        self.copies.compress_plain(at_once)

    def _named(self, file: str) -> Iterator[Delivery]:
        """Deliveries whose path ends with the one given, or the reverse. An exact name wins."""
        given = PurePosixPath(file).parts

        def overlap(delivery: Delivery) -> int:
            held = ("inbox", delivery.dataset, *PurePosixPath(delivery.name).parts)
            shared = min(len(held), len(given))
            return 0 if not shared or held[-shared:] != given[-shared:] else 1 + (delivery.name == file)

        files = self.deliveries + self.references
        best = max(map(overlap, files), default=0)
        return (delivery for delivery in files if best and overlap(delivery) == best)

    def withdraw(self, file: str, *, undo: bool = False) -> Delivery:
        """Takes back the newest version in force, or puts back the oldest withdrawn one.

        Of special days that were saved over, the versions that have left the inbox go first.
        """
        named = list(self._named(file))
        if not named:
            names = list(dict.fromkeys(delivery.name for delivery in self.deliveries + self.references))
            raise InputError(f"The ledger holds no delivery named {file}. {suggestion(file, names[-20:])}")
        if len(labels := sorted({delivery.label for delivery in named})) > 1:
            raise InputError(f"{file} names several deliveries: {', '.join(labels)}. Give one of these paths.")
        candidates = [delivery for delivery in named if bool(delivery.withdrawn_at) == undo]
        if not candidates:
            raise InputError(f"{file} is {'not' if undo else 'already'} withdrawn.")
        chosen = candidates[0 if undo else -1]
        files = self.deliveries if chosen in self.deliveries else self.references
        files[files.index(chosen)] = replace(chosen, withdrawn_at=None if undo else now())
        self.commit()
        return chosen

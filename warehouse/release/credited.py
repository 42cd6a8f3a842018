"""What the site remembers of the credit files that it wrote.

ledger/credits.json lists them. For each, ledger/credits/ holds a copy. For the newest, it also holds the balance: the
amount at which every credit stands after all the files so far.

A file is written under a draft's name, listed as unconfirmed, given its name, and confirmed. So after a kill, the
draft shows that the file never arrived.
"""

from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from schemas.errors import InputError
from warehouse import stored_json
from warehouse.files import digest, move_into_place, sha256, sync, write_json, write_parquet, write_text
from warehouse.site import Site

FORMAT_VERSION = 1
_RESTORE = "Restore it from a backup. Without it, gridledger cannot tell what was credited."


@dataclass(frozen=True)
class CreditFile:
    number: int
    regulation: str
    release: str
    # The releases that were given as credited before.
    since: list[str]
    written_at: str
    path: str
    lines: int
    sha256: str
    balance_sha256: str
    confirmed: bool = False

    def is_at(self, path: Path) -> bool:
        return str(path) == self.path and path.is_file() and sha256(path) == self.sha256


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft")


def read(site: Site) -> list[CreditFile]:
    """Oldest first."""
    if not site.credits.exists():
        if any(site.credits.with_suffix("").glob("*.csv")):
            raise InputError(f"{site.credits} is missing. {_RESTORE}")
        return []
    damaged = f"{site.credits} is damaged. {_RESTORE}"
    with stored_json.opened(site.credits, FORMAT_VERSION, damaged) as stored:
        if stored["sha256"] != digest(stored["files"]):
            raise InputError(damaged)
        return [CreditFile(**one) for one in stored["files"]]


def releases(site: Site) -> set[str]:
    return {name for one in read(site) for name in (one.release, *one.since)}


class CreditBook:
    """The caller holds the site's lock on credits."""

    def __init__(self, site: Site) -> None:
        self._site, self._folder, self.files = site, site.credits.with_suffix(""), read(site)

    def copy_of(self, file: CreditFile) -> Path:
        return self._folder / f"{file.number:06}.csv"

    def _balance_of(self, number: int) -> Path:
        return self._folder / f"{number:06}.parquet"

    def _store(self, files: list[CreditFile]) -> None:
        listed = [asdict(one) for one in files]
        write_json(self._site.credits, {"format_version": FORMAT_VERSION, "files": listed, "sha256": digest(listed)})
        self.files = files

    def _confirm(self) -> None:
        self._store([*self.files[:-1], last := replace(self.files[-1], confirmed=True)])
        for path in set(self._folder.glob("*.parquet")) - {self._balance_of(last.number)}:
            path.unlink()

    def recover(self, out: Path) -> CreditFile | None:
        """Settles a write that was cut off. Gives its file, if that counts as written."""
        if not self.files or (last := self.files[-1]).confirmed:
            return None
        # A file that is about to be written over will reach nobody either.
        if last.is_at(out):
            move_into_place(out, _draft(out))
        if (draft := _draft(Path(last.path))).exists():
            self._store(self.files[:-1])
            draft.unlink()
            return None
        self._confirm()
        return last

    def balance(self) -> pl.DataFrame | None:
        if not self.files:
            return None
        path = self._balance_of(self.files[-1].number)
        if not path.is_file() or sha256(path) != self.files[-1].balance_sha256:
            raise InputError(f"{path} is missing or damaged. {_RESTORE}")
        return pl.read_parquet(path.read_bytes())

    def write(
        self, out: Path, text: str, lines: int, balance: pl.DataFrame, regulation: str, release: str, since: list[str]
    ) -> None:
        number, now = len(self.files) + 1, datetime.now(UTC).isoformat(timespec="seconds")
        (draft := _draft(out)).write_text(text, "utf-8", newline="\n")
        sync(draft)
        sync(out.parent)
        # The list comes before the first copy, so copies with no list always mean that it was lost.
        if not self.files:
            self._store([])
        self._folder.mkdir(exist_ok=True)
        write_parquet(stored := self._balance_of(number), balance)
        sync(stored)
        file = CreditFile(number, regulation, release, since, now, str(out), lines, sha256(draft), sha256(stored))
        write_text(self.copy_of(file), text)
        self._store([*self.files, file])
        move_into_place(draft, out)
        self._confirm()

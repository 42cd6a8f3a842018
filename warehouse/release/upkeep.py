"""The link to the newest release, and clearing the old ones away."""

import errno
import filecmp
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from schemas.errors import InputError, PassingError
from schemas.settings import Publish
from warehouse.files import IS_WINDOWS, move_into_place, read_json_if_sound, share, write_text
from warehouse.release import credited, slim
from warehouse.release.releases import MANIFEST, Release, folders
from warehouse.site import Site

_LINKS_REFUSED = (errno.EPERM, errno.EACCES, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL, None)


def _drafted_link(draft: Path, target: Path) -> bool:
    """Windows lets few users make a link, and cannot swap one in a single step. Some file systems have none."""
    draft.unlink(missing_ok=True)
    try:
        if not IS_WINDOWS:
            draft.symlink_to(target)
    except OSError as error:
        if error.errno not in _LINKS_REFUSED:
            raise
    return draft.is_symlink()


def _is_whole_copy(site: Site, release: Release) -> bool:
    pairs = ((path, site.latest / path.relative_to(release.folder)) for path in release.files)
    return all(copy.is_file() and filecmp.cmp(path, copy) for path, copy in pairs)


def _copy_as_latest(site: Site, release: Release) -> None:
    """The pointer moves in one step, and the product reads by it. The copy is for programs that open `latest`."""
    write_text(site.latest_pointer, release.folder.name + "\n")
    if site.latest.is_symlink():
        site.latest.unlink()
    if read_json_if_sound(site.latest / MANIFEST).get("release") == release.id and _is_whole_copy(site, release):
        return
    clear_debris(site)
    draft = site.releases / ".copy"
    shutil.copytree(release.folder, draft, copy_function=lambda source, target: share(Path(source), Path(target)))
    try:
        if site.latest.exists():
            _discard(site, site.latest)
    except PermissionError:
        raise PassingError(f"{site.latest} is still the release before: a program has it open. Close that.") from None
    move_into_place(draft, site.latest)


def link(site: Site, release: Release) -> None:
    target, draft = Path(site.releases.name) / release.folder.name, site.latest.with_name(".latest.draft")
    if not (site.latest.is_symlink() and site.latest.readlink() == target):
        if not _drafted_link(draft, target):
            return _copy_as_latest(site, release)
        if site.latest.is_dir() and not site.latest.is_symlink():  # a copy, perhaps by a backup tool
            _discard(site, site.latest)
        move_into_place(draft, site.latest)
    return site.latest_pointer.unlink(missing_ok=True)


def _discard(site: Site, folder: Path) -> None:
    """Renamed first, so that a crash never leaves half a release under a release's name."""
    doomed = site.releases / f".discarded-{uuid4().hex}"
    folder.rename(doomed)
    # Windows keeps a file that a reader holds under any of its names. A later run clears it.
    shutil.rmtree(doomed, ignore_errors=True)


def _credited(site: Site) -> set[str]:
    """While the record cannot be read, any release may be among them. `status` tells of that."""
    try:
        return credited.releases(site)
    except InputError:
        return {folder.name for folder in folders(site)}


def prune(site: Site, publish: Publish, filed: set[str]) -> None:
    """Windows refuses to touch a release that a reader holds open, which is left for the next run."""

    def older_than(newest: int) -> list[Path]:
        older = folders(site)[:-newest]
        return [folder for folder in older if folder.name not in filed and folder.resolve() != site.latest_folder]

    spared = _credited(site)
    for folder in older_than(publish.keep_releases):
        if folder.name not in spared:
            with suppress(PermissionError):
                _discard(site, folder)
    for folder in older_than(publish.full_releases) if publish.full_releases else ():
        # A release whose manifest is damaged is left as it is.
        with suppress(InputError, PermissionError):
            slim.make_slim(folder, Release.at(folder).manifest)


def clear_debris(site: Site) -> None:
    for folder in site.releases.glob(".discarded*"):
        shutil.rmtree(folder, ignore_errors=True)
    for name in (".draft", ".copy"):
        with suppress(FileNotFoundError):
            _discard(site, site.releases / name)

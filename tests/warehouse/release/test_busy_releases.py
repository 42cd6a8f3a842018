"""Windows's rules for a file that a reader holds, imitated: under none of its names can it be written or deleted."""

import os
from pathlib import Path

import pytest

from warehouse import files
from warehouse.release import releases, upkeep


@pytest.fixture
def held(monkeypatch):
    """The files that a reader has open, each with its inode."""
    held = {}
    real_open, real_unlink, real_rename = os.open, os.unlink, Path.rename

    def refuse_if_held(path, dir_fd):
        if os.access(path, os.F_OK, dir_fd=dir_fd) and os.stat(path, dir_fd=dir_fd).st_ino in held.values():
            raise PermissionError(13, "The file is being used by another process", str(path))

    def open_(path, flags, *more, dir_fd=None):
        if flags & os.O_RDWR:
            refuse_if_held(path, dir_fd)
        return real_open(path, flags, *more, dir_fd=dir_fd)

    def unlink(path, *, dir_fd=None):
        refuse_if_held(path, dir_fd)
        real_unlink(path, dir_fd=dir_fd)

    def rename(folder, target):
        if any(path.is_relative_to(folder) for path in held):
            raise PermissionError(13, "Access is denied", str(folder))
        return real_rename(folder, target)

    monkeypatch.setattr(os, "open", open_)
    monkeypatch.setattr(os, "unlink", unlink)
    monkeypatch.setattr(Path, "rename", rename)
    for module in (files, upkeep):
        monkeypatch.setattr(module, "IS_WINDOWS", True)
    return held


def night(site, customers):
    site.deliver("a.csv", f"event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,{customers}\n")
    return site.run().release.folder


def test_a_release_that_a_reader_holds_is_left_for_a_later_night(site, held):
    first = night(site.configure("[publish]\nkeep_releases = 2\nfull_releases = 1"), 1)
    # Every release shares the first's table of feeders.
    held |= {path: path.stat().st_ino for path in (first / "feeders.parquet", first / "warehouse.duckdb")}
    later = [night(site, customers) for customers in (2, 3, 4)]
    assert releases.folders(site.site) == [first, *later[1:]]
    assert ((first / "warehouse.duckdb").exists(), site.value("select customers from interruptions")) == (True, 4)
    held.clear()
    site.run()
    assert sorted(site.site.releases.iterdir()) == later[1:]

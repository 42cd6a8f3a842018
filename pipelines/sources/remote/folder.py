"""A folder of this machine, or a share that it has mounted."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pipelines.sources.remote.store import CHUNK_BYTES, Entry, draft_of
from warehouse.files import move_into_place
from warehouse.privacy import close_all, private


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._closed: set[str] = set()

    def connect(self) -> None:
        pass

    def close(self) -> None:
        pass

    def entries(self, folder: str) -> list[Entry]:
        return [self.entry(f"{folder or '.'}/{path.name}") for path in (self.root / folder).iterdir()]

    def entry(self, path: str) -> Entry:
        if not (file := self.root / path).is_file():
            return Entry(file.name, "folder" if file.is_dir() and not file.is_symlink() else "other")
        status = file.stat()
        return Entry(file.name, "file", status.st_size, status.st_mtime, str(status.st_mtime_ns))

    def chunks(self, path: str, size: int) -> Iterator[bytes]:
        with (self.root / path).open("rb") as file:
            while chunk := file.read(min(CHUNK_BYTES, size - file.tell())):
                yield chunk

    def put(self, file: Path, path: str) -> None:
        # An older gridledger left its copies open.
        if (top := path.partition("/")[0]) not in self._closed:
            close_all(self.root / top)
            self._closed.add(top)
        with private():
            (draft := self.root / draft_of(path)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, draft)
        move_into_place(draft, self.root / path)

    def link(self, name: str, target: str) -> None:
        """Where links are allowed. A file or folder of that name is someone else's, and stays."""
        link, draft = self.root / name, self.root / draft_of(name)
        if link.readlink() == Path(target) if link.is_symlink() else link.exists():
            return
        try:
            draft.unlink(missing_ok=True)
            draft.symlink_to(Path(target), target_is_directory=True)
            draft.replace(link)
        except OSError:
            # No link is better than one that passes an old release off as the latest.
            link.unlink(missing_ok=True)
            with suppress(OSError):
                draft.unlink()

    def permanent_error(self, error: Exception) -> str | None:
        if isinstance(error, PermissionError | NotADirectoryError | IsADirectoryError | FileExistsError):
            return f"{error.filename}: {error.strerror}. Check the path and its permissions."
        return None

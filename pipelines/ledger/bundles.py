"""A shapefile and a file geodatabase are each several files. The ledger keeps each as one zip file."""

import shutil
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from pipelines.ledger.file_names import bundle_of
from warehouse.files import digest, move_into_place, signature


def bundles(names: Iterable[str]) -> dict[str, list[str]]:
    """Each shapefile and geodatabase among these files, with its parts."""
    every = list(names)
    mains = {name[:-4].lower(): name for name in every if name.lower().endswith(".shp")}
    found = defaultdict(list)
    for name in every:
        if main := bundle_of(name, mains):
            found[main].append(name)
    return found


def packed(parts: dict[str, Path], folder: Path) -> Path:
    """The same parts give the same bytes. The file is kept in `folder`, and is made again only when a part changes."""
    target = folder / digest([[name, signature(path)] for name, path in sorted(parts.items())])
    if not target.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(draft := folder / "draft", "w") as archive:
            for name, path in sorted(parts.items()):
                with path.open("rb") as part, archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as entry:
                    shutil.copyfileobj(part, entry)
        move_into_place(draft, target)
    return target

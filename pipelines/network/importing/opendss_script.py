"""Running an OpenDSS model, which is a script, and going through its elements."""

import json
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pipelines.network.importing.imported import Row
from schemas.errors import InputError
from schemas.text import to_utf8

_SERIES_ONLY = 1
# A command that reads names from a file, or a property that reads numbers from one.
_NAMES_A_FILE = re.compile(
    r"""(?:^[ \t]*(?P<command>red\w*|comp\w*|busc\w*|latl\w*)[ \t]+(?:file *= *)?|file *= *)"""
    r"""(?P<file>"[^"\n]+"|'[^'\n]+'|\([^)\n]+\)|\[[^]\n]+]|[^\s,!)\]}"']+)""",
    re.IGNORECASE | re.MULTILINE,
)


def _gather(script: Path, contents: dict[Path, bytes]) -> bool:
    """Adds a script and the files that it names, with text as UTF-8. Says whether any was in Windows-1252."""
    contents[script], converted = to_utf8(script.read_bytes())
    folder = script.parent
    for found in _NAMES_A_FILE.finditer(contents[script].decode(errors="replace")):
        path = Path(os.path.normpath(folder / found["file"].strip("\"'()[]").replace("\\", "/")))
        if path in contents or not path.is_file():
            continue
        if not found["command"]:
            contents[path] = path.read_bytes()
            continue
        converted |= _gather(path, contents)
        # Unlike redirect, compile stays in the folder of its file.
        folder = path.parent if found["command"].lower().startswith("comp") else folder
    return converted


@contextmanager
def _in_utf8(master: Path) -> Iterator[Path]:
    """The master file, or that of a converted copy: the engine garbles names in Windows-1252."""
    contents: dict[Path, bytes] = {}
    if not _gather(master, contents):
        yield master
        return
    with tempfile.TemporaryDirectory() as folder:
        copies = {path: folder / path.relative_to(path.anchor) for path in contents}
        for path, copy in copies.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(contents[path])
        yield copies[master]


def opened(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give the model's master .dss file.")
    whole, working_folder = path.resolve(), Path.cwd()
    if '"' in str(whole) or "\n" in str(whole):
        raise InputError(f"{path} has a quote or a line break in its name, which OpenDSS cannot take. Rename it.")
    try:
        import opendssdirect
    except ImportError:
        raise InputError("import-network needs the extra opendss: pip install '.[opendss]'") from None
    try:
        dss = opendssdirect.NewContext()
        # A model may not start programs or open windows.
        for allow in (dss.Basic.AllowDOScmd, dss.Basic.AllowEditor, dss.Basic.AllowForms, dss.Basic.AllowChangeDir):
            allow(False)
        with _in_utf8(whole) as master:
            dss.Text.Command(f'compile "{master}"')
        dss.Text.Command("makebuslist")
        # Until this is built, a line given by r1 and x1, or by its geometry, reports the default impedance.
        dss.Solution.BuildYMatrix(_SERIES_ONLY, True)
    except opendssdirect.DSSException as error:
        raise InputError(f"{path}: OpenDSS cannot read it: {error} Correct the model.") from None
    finally:
        # A new context moves the process to the folder in which OpenDSS was first loaded.
        os.chdir(working_folder)
    return dss


def each(dss: Any, kind: str) -> Iterator[Any]:
    """Makes each enabled element of a kind the active one in turn."""
    elements = getattr(dss, kind)
    more = elements.First()
    while more:
        yield elements
        more = elements.Next()


def stated(dss: Any, kind: str) -> dict[str, Row]:
    """For each element of a class, the properties that the script sets. Those left to their defaults are absent."""
    dss.Circuit.SetActiveClass(kind)
    rows = ({key.lower(): value for key, value in row.items()} for row in json.loads(dss.ActiveClass.ToJSON() or "[]"))
    return {row["name"].lower(): row for row in rows}


def buses(dss: Any) -> list[str]:
    return [name.split(".")[0] for name in dss.CktElement.BusNames()]


def conductors(dss: Any, terminal: int = 0) -> set[int]:
    """Which of the nodes 1, 2 and 3 of its bus a terminal of the active element is on."""
    named = {int(node) for node in dss.CktElement.BusNames()[terminal].split(".")[1:] if node in ("1", "2", "3")}
    return named or set(range(1, min(3, dss.CktElement.NumPhases()) + 1))


def letters(nodes: set[int]) -> str:
    return "".join("ABC"[node - 1] for node in sorted(nodes))

"""A BDGD from its zip file to a release with a map, beside pyogrio: python -m tests.benchmarks.importing [BDGD.zip]

Each time is that of whole processes, and the best of three.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from pipelines.runtime.console import Grid, show
from tests.benchmarks.timing import best_of, timed
from tests.support import COMMAND, ROOT, Workspace

READ_EVERY_LAYER = """
import sys, pyogrio
for name, _ in pyogrio.list_layers(sys.argv[1]):
    pyogrio.read_arrow(sys.argv[1], layer=name)
"""
RATES = "component_class,unit,rate,repair_hours\nRD_AER_URB,km,0.2,3\nRD_AER_RUR,km,0.3,4"
SMALL = {
    "feeders": "feeder_id,source_node\nF,a",
    "components": "component_id,from_node,to_node,failure_rate,repair_hours\nL,a,b,1,1",
    "load_points": "load_point_id,node,customers\nP,b,1",
}


def call(*arguments):
    subprocess.run(list(map(str, arguments)), check=True, capture_output=True)


def to_release(bdgd, **datasets):
    with tempfile.TemporaryDirectory() as folder:
        site = Workspace(folder).configure(utility="").datasets(**datasets)
        importing = timed(lambda: call(COMMAND, "import-network", folder, bdgd)) if bdgd else 0
        running = timed(lambda: call(COMMAND, "run", folder))
        assert site.value("select max(saifi) > 0 from predicted_indices")
        assert (site.site.latest / "network.geojson").exists() == bool(bdgd)
    return importing + running


def main(bdgd):
    reading = best_of(3, lambda: call(sys.executable, "-c", READ_EVERY_LAYER, bdgd))
    small = min(to_release(None, **SMALL) for _ in range(3))
    whole = min(to_release(bdgd, class_defaults=RATES) for _ in range(3))
    headers = ["pyogrio s", "a small site's run s", "zip to release s", "beyond the small run, over pyogrio"]
    show(Grid(headers, [[round(figure, 2) for figure in (reading, small, whole, (whole - small) / reading)]]))


if __name__ == "__main__":
    found = [Path(name) for name in sys.argv[1:]] or sorted((ROOT.parent / "shared/data").rglob("*.gdb.zip"))
    if found:
        main(found[0].resolve())
    else:
        show("No BDGD was given, so its import was not timed. Give one with: make bench-studies BDGD=FILE.zip")

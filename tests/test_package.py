import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, Workspace


def test_the_demo_runs_from_a_wheel_and_repeats_exactly_from_its_seed(demo, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    script = "import pipelines.commands.cli as cli, warehouse; print(warehouse.__file__); cli.main()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    printed = subprocess.check_output([sys.executable, "-c", script, "demo"], cwd=tmp_path, env=environment, text=True)
    assert printed.startswith(str(tmp_path / "installed"))
    assert Workspace(tmp_path / "demo-site").contents() == demo.contents()

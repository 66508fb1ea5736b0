import os
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT


@pytest.mark.slow
def test_the_wheel_has_one_top_level_name_and_works_read_only_away_from_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0] for name in archive.namelist() if ".dist-info" not in name} == {"flmodels"}
        assert "flmodels/study/comparison/report.html.jinja" in archive.namelist()
        archive.extractall(tmp_path / "site")
    # Permissions do not hold for root, but nobody can make a folder where a file is.
    for package in (tmp_path / "site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(wheel / "home"))
    script = (
        "import flmodels as fl; print(fl.__file__, fl.solve('crossing', method='edge').status,"
        " fl.solve('lib:robust-france-6', method='dual').library['plan'])"
    )
    environment = {**os.environ, **nowhere, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == [str(tmp_path / "site" / "flmodels" / "__init__.py"), "optimal", "equal"]

"""The package as users install it. `make test-install` runs these; they need the package index."""

import subprocess
import sys
import venv

import pytest

import corrcore as cc
from benchmarks.browsing import ROOT, serving

pytestmark = pytest.mark.install

SOLVE = """
import corrcore as cc
problem, truth = cc.example("blocks", "fertility")
print(cc.__file__, (cc.solve(problem).matches == truth.matches).mean() > 0.98)
"""


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    venv.create(folder, with_pip=True)
    return folder


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_it_solves_and_serves_outside_the_checkout(clean, origin, browser, visit, tmp_path):
    python, command = clean / "bin" / "python", str(clean / "bin" / "corrcore")
    source = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        output(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
        source = next(tmp_path.glob("*.whl"))
    output(python, "-m", "pip", "uninstall", "--quiet", "--yes", "corrcore", cwd=tmp_path)
    output(python, "-m", "pip", "install", "--quiet", "--no-compile", source, cwd=tmp_path)

    location, solved = output(python, "-c", SOLVE, cwd=tmp_path).split()
    assert location.startswith(str(clean))
    assert solved == "True"
    assert output(command, "--version", cwd=tmp_path).strip() == f"corrcore {cc.__version__}"
    with serving([command, "--no-browser", "--port"]) as installed:
        tab = visit("matrices?example=fertility&method=auto", installed)
        assert "of 194 rows matched correctly" in tab.run_to_the_end()
        assert tab.page.get_by_text("Deploy").count() == 0  # the configuration came along

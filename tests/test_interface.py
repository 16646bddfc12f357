"""What a user's editor, type checker and `help` see."""

import inspect
import pkgutil
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from mypy import api

import corrcore as cc
from corrcore.running.steps import Step

ROOT = Path(__file__).parents[1]
REFERENCE = re.findall(r"^::: (\S+)", (ROOT / "docs" / "reference.md").read_text(), re.MULTILINE)
PROGRAM = """
from typing import assert_type

import numpy as np

import corrcore as cc
from corrcore.blocks.problem import BlocksStep

table = cc.read_table("a.csv")
blocks = cc.ShuffledBlocks([table, table])
assert_type(cc.solve(blocks, "m3o", epsilon=0.1), cc.BlocksResult)
assert_type(cc.solve(cc.ShuffledTiles(np.eye(4), 2)), cc.TilesResult)
assert_type(cc.solve(cc.ShuffledRegression(table, table)), cc.RegressionResult)
assert_type(cc.solve(cc.read_detections("det.txt")), cc.TrackingResult)
assert_type(cc.solve(cc.Rankings(table)), cc.RankingsResult)
assert_type(cc.solve(cc.PairwiseMatches(np.eye(4), [2, 2])), cc.MatchesResult)
assert_type(cc.solve(blocks).warnings, list[str])
assert_type(cc.to_gif(cc.solve(blocks)), bytes)
assert_type(cc.solve(blocks).problem, cc.ShuffledBlocks)
assert_type(cc.iterate(blocks).result(), cc.BlocksResult)
assert_type(next(cc.iterate(blocks)), BlocksStep)
assert_type(cc.oracle(blocks, None), cc.BlocksResult)
assert_type(cc.watch(blocks), cc.BlocksResult)
assert_type(cc.tune(blocks, "m3o", time_limit=60).result, cc.BlocksResult)

# Each of these must be an error, or mypy reports its comment as unused.
cc.slove  # type: ignore[attr-defined]
cc.solve(blocks).tracks  # type: ignore[attr-defined]
cc.solve("a.csv")  # type: ignore[arg-type]
"""


def test_a_users_program_has_the_right_types(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)  # for the settings and the cache of `make lint`
    names = "".join(f"reveal_type(cc.{name})\n" for name in cc.__all__)
    (program := tmp_path / "program.py").write_text(PROGRAM + names)
    report, errors, status = api.run(["--follow-imports=silent", str(program)])
    assert (status, errors) == (0, ""), re.findall(r".*error.*\[.*", report)
    assert report.count("Revealed type") == len(cc.__all__)
    assert 'Revealed type is "Any"' not in report


def test_importing_loads_nothing_heavy():
    code = "import sys, corrcore; print(*{'numpy', 'pandas', 'plotly', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b""


@pytest.mark.parametrize("name", REFERENCE)
def test_a_public_name_is_documented(name):
    """The examples themselves run with the other doctests."""
    public = pkgutil.resolve_name(name)
    text = inspect.cleandoc(public.__doc__ or "")
    described, _, examples = text.partition("\nExamples\n--------\n")
    assert ">>> " in examples
    assert "SKIP" not in examples
    made_by_a_run = inspect.isclass(public) and issubclass(public, cc.Result | Step)
    if inspect.isfunction(public) or ("__init__" in vars(public) and not made_by_a_run):
        signature, sections = inspect.signature(public), described.partition("\n----------\n")[2]
        assert [one for one in signature.parameters if not re.search(rf"\b{one}\b", sections)] == []
        if inspect.isfunction(public) and signature.return_annotation is not None:
            assert "Returns\n-------\n" in described


def test_the_reference_lists_every_public_name():
    released = (ROOT / "tests" / "first_release" / "signatures.txt").read_text().splitlines()
    names = [*(f"corrcore.{name}" for name in cc.__all__), *(line.split()[0] for line in released)]
    assert set(map(pkgutil.resolve_name, names)) <= set(map(pkgutil.resolve_name, REFERENCE))


def test_no_two_classes_have_one_name():
    homes = defaultdict(list)
    for path in (ROOT / "corrcore").rglob("*.py"):
        for name in re.findall(r"^class (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
            homes[name].append(str(path.relative_to(ROOT)))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}

import numpy as np
import pandas as pd
import pytest

import corrcore as cc
from corrcore.cli import main


def written(folder, blocks):
    paths = [str(folder / f"{place}.csv") for place in range(len(blocks))]
    for place, (path, block) in enumerate(zip(paths, blocks, strict=True)):
        labels = pd.Index([f"thing {place}/{row}" for row in range(len(block))], name="name")
        pd.DataFrame(block, labels).add_prefix("x").to_csv(path)
    return paths


def test_match_writes_one_line_per_match(tmp_path, capsys):
    problem, truth = cc.example("blocks", "synthetic", rows=50)
    assert main(["match", *written(tmp_path, problem.blocks), "-o", str(tmp_path / "out.csv")]) == 0
    lines = pd.read_csv(tmp_path / "out.csv")
    assert lines["partner_row"].tolist() == truth.matches[1].tolist()
    assert lines["partner_label"].tolist() == [f"thing 1/{row}" for row in truth.matches[1]]
    assert lines["confidence"].min() > 0.9
    assert "steps" in capsys.readouterr().err


def test_unrelated_tables_end_with_a_status_of_their_own(tmp_path, capsys):
    rng = np.random.default_rng(0)
    blocks = [
        rng.standard_normal((60, 4)) @ rng.standard_normal((4, 20)) + 0.1 * rng.standard_normal((60, 20))
        for _ in "ab"
    ]
    assert main(["match", "--quiet", *written(tmp_path, blocks)]) == 3
    assert capsys.readouterr().out.lstrip("\ufeff").startswith("row,partner_row")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["0.csv", "absent.csv"], "absent.csv"),
        (["0.csv"], "two tables"),
        (["0.csv", "1.csv", "-o", "1.csv"], "destroy"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, [np.eye(3) / 2] * 2)
    before = (tmp_path / "1.csv").read_bytes()
    assert main(["match", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "1.csv").read_bytes() == before


@pytest.mark.parametrize(("flag", "text"), [("--version", cc.__version__), ("--help", "--port")])
def test_help_and_version(capsys, flag, text):
    with pytest.raises(SystemExit) as leaving:
        main([flag])
    assert leaving.value.code == 0
    assert text in capsys.readouterr().out

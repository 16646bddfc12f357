import io
from pathlib import Path
from types import SimpleNamespace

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


MEMBERS = "id,name,town,zip,age\nm1,Ada King,Ulm,0800,31\nm2,Bo Lind,Rom,4223,-999\nm3,Cy Roth,Graz,2000,52\n"
ORDERS = "id,name,city,total\nm1,Cy Roth,Graz,9.5\nm2,Ada Kign,Ulm,4\nm3,Bo Lind,Rom,7.5\n"


@pytest.fixture
def match(tmp_path, monkeypatch, capsys):
    """Runs the command on two small files, and gives what it printed and the problem that it solved."""
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(MEMBERS)
    Path("b.csv").write_text(ORDERS)
    problems, solve = [], cc.solve
    monkeypatch.setattr(
        cc, "solve", lambda one, *rest, **named: solve(problems.append(one) or one, *rest, **named)
    )

    def run(*flags):
        status = main(["match", "-q", "a.csv", "b.csv", *flags])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, problem=problems[-1] if problems else None)

    return run


def test_the_joined_table_takes_the_place_of_the_matches(match):
    joined = pd.read_csv(io.StringIO(match("--joined").out), dtype=str)
    assert joined[["zip", "id (b.csv)", "total"]].to_numpy().tolist() == [
        ["0800", "m2", "4.0"],
        ["4223", "m3", "7.5"],
        ["2000", "m1", "9.5"],
    ]


def test_both_tables_as_workbooks(match):
    assert match("-o", "matches.XLSX", "--joined", "joined.xlsx", "--missing", "-999").out == ""
    assert pd.read_excel("matches.XLSX", engine="calamine")["partner_label"].tolist() == ["m2", "m3", "m1"]
    joined = pd.read_excel("joined.xlsx", engine="calamine", dtype=object)
    assert (joined["zip"][0], joined["age"].isna().tolist()) == ("0800", [False, True, False])


def test_a_table_after_a_leading_joined_is_not_written_over(match, capsys):
    main(["match", "-q", "--joined", "a.csv", "b.csv", "b.csv"])
    assert Path("a.csv").read_text() == MEMBERS
    assert capsys.readouterr().out.startswith("id,name,town,zip")


@pytest.mark.parametrize(
    ("flags", "shared"),
    [
        ([], None),
        (["--shared", "none"], {}),
        (["--shared", "name, town=city", "--shared", "id"], {"name": "name", "town": "city", "id": "id"}),
    ],
)
def test_shared_columns(match, flags, shared):
    assert match(*flags).problem.shared == shared


def test_known_pairs_and_claimed_labels(match):
    Path("pairs.csv").write_text("b,a\nm1,m3\n")
    problem = match("--known", "pairs.csv", "--labels", "claimed").problem
    assert (problem.known[1].tolist(), problem.labels) == ([-1, -1, 0], "claimed")
    problem = match("--labels", "claimed", "--label-column", "town,city").problem
    assert problem.given[1].tolist() == [1, 2, 0]


def test_a_column_is_dropped_from_the_tables_that_have_it_even_if_it_cannot_be_read(match):
    Path("b.csv").write_text(ORDERS.replace("7.5", "seven"))
    assert "seven" in match().err
    problem = match("--drop", "total,id", "--drop", "zip").problem
    assert [list(problem.table(place)) for place in (0, 1)] == [["name", "town", "age"], ["name", "city"]]


def test_without_ids_a_column_of_names_labels_the_matches(match):
    lines = pd.read_csv(io.StringIO(match("--drop", "id").out))
    assert lines[["label", "partner_label"]].iloc[0].tolist() == ["Ada King", "Ada Kign"]


def test_encodings_can_be_stated_and_a_guess_is_a_plain_line(match):
    Path("b.csv").write_text(ORDERS.replace("Ulm", "北京"), encoding="gbk")
    guessed = match().err
    assert guessed.startswith("corrcore: warning: b.csv: ") and ".py" not in guessed
    stated = match("--encoding", "utf-8,gbk")
    assert stated.problem.table(1).loc["m2", "city"] == "北京"
    assert "warning" not in stated.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--drop", "agee"], "“agee”. There are: id, name"),
        (["--shared", "town"], "not one column of b.csv"),
        (["--encoding", "klingon"], "klingon"),
        (["--encoding", "gbk,gbk,gbk"], "each of the 2"),
        (["--joined", "b.csv"], "destroy"),
        (["--known", "x.csv", "-o", "x.csv"], "destroy"),
        (["--joined", "x.csv", "-o", "x.csv"], "both"),
        (["-o", "."], "folder"),
    ],
)
def test_bad_flags_are_named_before_the_run(match, flags, cause):
    ended = match(*flags)
    assert (ended.status, ended.problem) == (2, None)
    assert cause in ended.err

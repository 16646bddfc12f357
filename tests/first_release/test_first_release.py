"""What was written against release 0.1.0 still works.

The files beside this one were taken from that release: the code in its docs and notebooks, a script
that it exported, its links, and its documented names with their parameters. Never edit them.
"""

import inspect
import pkgutil
import runpy
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from corrcore.running.family import family_named
from corrcore.running.recipe import Recipe
from corrcore.ui.catalogue import PROBLEMS

HERE = Path(__file__).parent


def lines(name):
    return (HERE / name).read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("example", sorted((HERE / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_an_example_runs(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(example))


@pytest.mark.parametrize("line", lines("signatures.txt"), ids=lambda line: line.split()[0])
def test_a_name_takes_the_same_arguments(line):
    (name, *positional), named = (part.split() for part in line.split("*"))
    found = pkgutil.resolve_name(name)
    assert callable(found)
    if positional or named:
        signature = inspect.signature(found)
        assert list(signature.parameters)[: len(positional)] == positional
        signature.bind(*positional, **dict.fromkeys(named))


def test_every_link_keeps_its_page_and_its_values():
    routes = {f"/{entry.route.replace('_', '-')}": name for name, entry in PROBLEMS.items()}
    for link in map(urlsplit, lines("links.txt")):
        family, query = family_named(routes[link.path]), dict(parse_qsl(link.query))
        assert Recipe.from_query(family, query).to_query(family).items() >= query.items(), link.geturl()

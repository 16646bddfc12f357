from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

import pytest

import corrcore as cc
from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.running.recipe import Recipe
from corrcore.running.results import Change


@pytest.mark.parametrize("name", FAMILY_NAMES)
def test_every_preset_survives_a_link(name):
    family = family_named(name)
    for preset in family.presets:
        recipe = Recipe.of_preset(family, preset)
        assert Recipe.from_query(family, dict(parse_qsl(urlencode(recipe.to_query(family))))) == recipe


def test_a_link_keeps_every_digit_and_the_mid_run_changes():
    family = family_named("blocks")
    recipe = Recipe.from_query(family, {"method": "m3o", "epsilon": "0.12345678901234", "utm_source": "mail"})
    recipe = replace(recipe, changes=(Change(7, "lam", 1 / 3), Change(9, "omega", 1.0)))
    assert recipe.options["epsilon"] == 0.12345678901234
    assert Recipe.from_query(family, recipe.to_query(family)) == recipe


@pytest.mark.parametrize(
    "query",
    [
        {"example": "../x"},
        {"method": "best"},
        {"epsilon": "nan"},
        {"epsilon": "automatic"},
        {"rows": "1e999"},
        {"changes": "3:seed:1"},
        {"changes": "x:lam:1"},
        {"changes": "3"},
    ],
)
def test_a_spoilt_link_is_an_input_error(query):
    with pytest.raises(cc.InputError):
        Recipe.from_query(family_named("blocks"), {"method": "m3o"} | query)

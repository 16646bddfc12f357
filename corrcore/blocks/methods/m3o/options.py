"""What can be set on M3O."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from corrcore.running.options import RunOptions, iteration_limit, option

LOWEST_EPSILON = 2e-4
AUTHORS = {  # the settings of the authors' program, where they are not ours
    "lam": 0.55,
    "omega": 1.5,
    "threshold": "hard",
    "epsilon_decay": 0.5,
    "patience": 100,
    "lam_decay": 0.0,
    "step_floor": 0.01,
    "balance": False,
    "max_iterations": 100_000,
}


@dataclass
class M3OOptions(RunOptions):
    epsilon: float = option(
        0.1,
        "how soft the matching is",
        symbol="ε",
        low=1e-4,
        high=10,
        log=True,
        live=True,
        usual=(0.012, 0.05),
    )
    lam: float = option(
        0.5, "how low the rank is held", symbol="λ", low=1e-3, high=10, log=True, live=True, usual=(0.45, 1.3)
    )
    omega: float = option(3.0, "how wary the step is", symbol="ω", low=0, high=10, live=True, usual=(0, 5))
    start: str = option("random", "at random or from auto's matching", choices=("random", "aligned"))
    threshold: str = option(
        "auto", "how singular values are cut", choices=("auto", "hard", "soft"), advanced=True
    )
    epsilon_decay: float = option(0.9, "1 keeps ε constant", low=0.1, high=1, live=True, advanced=True)
    patience: int = option(25, "steps without gain before ε falls", low=1, high=500, live=True, advanced=True)
    lam_decay: float = option(
        0.95, "how λ falls to its value; 0 starts there", low=0, high=0.99, advanced=True, usual=(0.95, 0.99)
    )
    step_floor: float = option(0.5, "the least adaptive step", low=0.001, high=1, live=True, advanced=True)
    constant_step: float | None = option(
        None, "in place of the adaptive one", kind=float, low=0.001, high=1, log=True, advanced=True
    )
    balance: bool = option(
        True, "columns that say the same share their weight", advanced=True, usual=(False, True)
    )
    max_iterations: int = iteration_limit(20_000)
    start_cold: bool = option(False, "an aligned start ignores ε, as in version 0.1", advanced=True)
    recipe: str = option("corrcore", "whose settings and steps", choices=("corrcore", "authors"))

    @classmethod
    def create(cls, values: Mapping[str, Any]) -> Self:
        """The defaults follow `recipe` and `start`. A value that is given is always kept."""
        defaults = AUTHORS if values.get("recipe") == "authors" else {}
        if values.get("start") == "aligned":  # a soft matching would melt the good start away
            defaults = defaults | {"epsilon": LOWEST_EPSILON}
            # Links, scripts and saved runs of version 0.1 spell out every option but these two.
            defaults["start_cold"] = cls.declared().keys() - values.keys() == {"start_cold", "recipe"}
        return super().create({**defaults, **values})

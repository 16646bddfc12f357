"""Prints docs/options.md from the declarations: `make reference`."""

from corrcore.running.family import FAMILY_NAMES, family_named
from corrcore.running.options import Option, Options, RunOptions


def _allowed(option: Option) -> str:
    if option.python_only:
        return "from Python only"
    if option.kind is bool:
        return "True, False"
    return ", ".join(option.choices) or f"{option.low:,} to {option.high:,}"


def _table(options: type[Options], without: tuple[Option, ...] = ()) -> str:
    rows = [
        f"| `{option.name}` | {option.label if option.symbol else option.help} | `{option.default!r}` "
        f"| {_allowed(option)}{'; live' if option.live else ''} |\n"
        for option in options.declared().values()
        if option not in without
    ]
    return (
        "| Name | Meaning | Default | Allowed |\n|---|---|---|---|\n" + "".join(rows) + "\n" if rows else ""
    )


def reference() -> str:
    common = tuple(RunOptions.declared().values())
    parts = [
        "# Methods, options and examples\n\n`make reference` writes this page from the code. An option marked"
        ' "live" can change mid-run. `None` means chosen from the data, or no limit.\n\n'
        f"Every method takes these; one with another default lists it again:\n\n{_table(RunOptions)}"
    ]
    for family in map(family_named, FAMILY_NAMES):
        metrics = ", ".join(f"`{metric.name}`" for metric in family.metrics)
        parts.append(f"## {family.problem_type.__name__}\n\nMetrics: {metrics}.\n\n")
        parts += [
            f"### Method `{one.name}`\n\n{one.summary}\n\n{_table(one.options, common)}"
            for one in family.methods
        ]
        parts += [
            f'### `cc.example("{family.name}", "{one.name}")`\n\n{one.summary}\n\n{_table(one.settings)}'
            for one in family.examples
        ]
    return "".join(parts).rstrip()


if __name__ == "__main__":
    print(reference())

"""A result as HTML: a short summary, or a whole report in one file that works offline."""

from html import escape
from typing import Any

from corrcore.drawing.panels import shown_panels
from corrcore.running.family import family_of
from corrcore.running.reporting import wording
from corrcore.running.results import Result

_STYLE = """
body { font-family: system-ui, sans-serif; max-width: 1100px; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; margin: 0.5rem 0; }
th, td { text-align: left; padding: 0.2rem 1rem 0.2rem 0; border: 0; border-bottom: 1px solid #ddd; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); gap: 1rem; }
figure { margin: 0; min-width: 0; }
figcaption { font-weight: 600; }
"""


def summary_html(result: Result[Any, Any]) -> str:
    outcome = family_of(result.problem).outcome(result, result.truth)
    notes = [result.explanation, *(f"⚠ {warning}" for warning in result.warnings)]
    return (
        f"<p><b>{escape(outcome)}</b> {escape(wording.ending(result))}</p>"
        + "".join(f"<p>{escape(note)}</p>" for note in notes if note)
        + _pairs(wording.metric_texts(result, result.truth))
    )


def to_html(result: Result[Any, Any]) -> str:
    """A report in one file that works offline: the summary, every figure, the tables and the settings.

    Parameters
    ----------
    result : Result
        A run that has ended.

    Returns
    -------
    str
        The page, with plotly.js inside.

    Examples
    --------
    >>> import corrcore as cc
    >>> result = cc.solve(cc.example("blocks", "synthetic", rows=20).problem, "m3o", max_iterations=3)
    >>> cc.to_html(result)[:15]
    '<!doctype html>'
    """
    from plotly.offline import get_plotlyjs

    figures = [
        f"<figure><figcaption>{escape(panel.title)}</figcaption>"
        + panel.draw(result, result.truth).to_html(
            full_html=False,
            include_plotlyjs=False,
            default_height="340px",
            auto_play=False,
            config={"displaylogo": False},
        )
        + "</figure>"
        for panel in {panel.name: panel for panel in shown_panels(result, result.truth)}.values()
    ]
    tables = [
        f"<h2>{escape(title)}</h2>{table.to_html(index=False, border=0, max_rows=200)}"
        for title, table in family_of(result.problem).tables(result).items()
    ]
    settings = {name: wording.shown_value(value) for name, value in result.options.items()}
    settings |= {
        f"{name} after step {after}": wording.shown_value(value) for after, name, value in result.changes
    }
    title = escape(f"{result.method} on {result.problem.describe()}")
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script></head><body><h1>{title}</h1>"
        f'{summary_html(result)}<div class="figures">{"".join(figures)}</div>{"".join(tables)}'
        f"<h2>Settings</h2>{_pairs(settings)}"
        '<script>dispatchEvent(new Event("resize"))</script></body></html>'
    )


def _pairs(values: dict[str, str]) -> str:
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in values.items()
    )
    return f"<table>{rows}</table>" if rows else ""

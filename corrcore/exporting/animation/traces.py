"""Plotly's traces on Matplotlib's axes, for the kinds of trace that corrcore's figures use."""

import base64
import html
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba
from PIL import Image
from plotly.colors import get_colorscale

from corrcore.arrays import Array
from corrcore.drawing.style import Trace

DASHES = {"dash": "--", "longdash": "--", "dot": ":", "dashdot": "-.", "longdashdot": "-."}
_STEPS = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}
_SYMBOLS = {"x": "X", "cross": "P", "diamond": "D", "square": "s", "star": "*", "triangle": "^", "arrow": "."}

Colour = tuple[float, float, float, float]


def colour(css: str) -> Colour:
    if numbers := re.fullmatch(r"rgba?\((.*)\)", css):
        red, green, blue, opacity = [*map(float, numbers[1].split(",")), 1.0][:4]
        return red / 255, green / 255, blue / 255, opacity
    return to_rgba(css)


def plain(markup: Any) -> str:
    """Plotly's text without its tags. No dollar sign in a user's label may start a formula."""
    return html.unescape(re.sub(r"<[^>]*>", "", str(markup).replace("<br>", "\n"))).replace("$", r"\$")


def _scale(style: dict[str, Any], values: Array, letter: str) -> dict[str, Any]:
    """The colour map of a heatmap (whose limits begin with the `letter` z) or of markers (c)."""
    stops = style.get("colorscale", "Cividis")
    stops = get_colorscale(stops) if isinstance(stops, str) else stops
    shades = LinearSegmentedColormap.from_list("", [(float(at), colour(css)) for at, css in stops])
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    if (middle := style.get(f"{letter}mid")) is not None:
        reach = max(high - middle, middle - low)
        low, high = middle - reach, middle + reach
    return {
        "cmap": shades.reversed() if style.get("reversescale") else shades,
        "norm": Normalize(style.get(f"{letter}min", low), style.get(f"{letter}max", high)),
    }


def _colours(marker: dict[str, Any], default: str) -> Array:
    given = np.atleast_1d(marker.get("color", default))
    if given.dtype.kind in "OU":
        return np.array([colour(css) for css in given]).reshape(-1, 4)
    scale = _scale(marker, given.astype(float), "c")
    return scale["cmap"](scale["norm"](given.astype(float)))


def _along(trace: Trace, letter: str, count: int) -> Array:
    if trace.get(letter) is None:
        return trace.get(f"{letter}0", 0) + trace.get(f"d{letter}", 1) * np.arange(count, dtype=float)
    given = list(trace[letter])
    if any(isinstance(value, str) for value in given):
        return np.array([plain(value) for value in given])
    return np.array(given, float)


def _points(trace: Trace) -> tuple[Array, Array]:
    count = max(len(trace[letter]) for letter in "xy" if trace.get(letter) is not None)
    return _along(trace, "x", count), _along(trace, "y", count)


def _scatter(axes: Axes, trace: Trace, default: str, label: str | None) -> None:
    (x, y), line, marker = _points(trace), trace.get("line", {}), trace.get("marker", {})
    mode, opacity = trace.get("mode", "lines"), trace.get("opacity", 1)
    ink = colour(line.get("color", default))
    if trace.get("fill") and len(x):
        wash = colour(trace["fillcolor"]) if "fillcolor" in trace else (*ink[:3], 0.5)
        if trace["fill"] == "toself":
            for piece in np.ma.clump_unmasked(np.ma.masked_invalid(x + y)):
                axes.fill(x[piece], y[piece], color=wash, linewidth=0)
        else:
            below = axes.lines[-1].get_ydata() if trace["fill"] == "tonexty" and axes.lines else 0
            axes.fill_between(x, below, y, color=wash, linewidth=0)
    if "lines" in mode:
        dash, steps = DASHES.get(line.get("dash"), "-"), _STEPS.get(line.get("shape"), "default")
        axes.plot(
            x, y, color=ink, alpha=ink[3] * opacity, lw=line.get("width", 2), label=label, ls=dash, ds=steps
        )
    if "markers" in mode:
        symbols = np.broadcast_to(marker.get("symbol", "circle"), len(x)).astype(str)
        sizes = np.broadcast_to(marker.get("size", 6), len(x)) ** 2.0
        fills = np.broadcast_to(_colours(marker, line.get("color", default)), (len(x), 4)).copy()
        fills[:, 3] *= opacity * np.asarray(marker.get("opacity", 1))
        for symbol in np.unique(symbols):
            some = symbols == symbol
            look: dict[str, Any] = {"facecolors": fills[some], "linewidths": 0}
            if "open" in symbol:
                look = {"facecolors": "none", "edgecolors": fills[some], "linewidths": 1.5}
            shown = None if "lines" in mode else label
            axes.scatter(
                x[some],
                y[some],
                sizes[some],
                marker=_SYMBOLS.get(symbol.split("-")[0], "o"),
                label=shown,
                **look,
            )
    if "text" in mode:
        font, position = trace.get("textfont", {}), trace.get("textposition", "middle center")
        texts = np.broadcast_to(np.array(trace.get("text", ""), object), len(x))
        for across, up, text, tint in zip(
            x, y, texts, np.broadcast_to(_colours(font, "#262730"), (len(x), 4)), strict=True
        ):
            if text and across == across and up == up:  # not NaN
                va = "bottom" if "top" in position else "top" if "bottom" in position else "center"
                ha = "left" if "right" in position else "right" if "left" in position else "center"
                axes.text(
                    across, up, plain(text), ha=ha, va=va, color=tint, size=font.get("size", 12), clip_on=True
                )


def _bar(axes: Axes, trace: Trace, default: str, label: str | None) -> None:
    x, y = _points(trace)
    lying = trace.get("orientation") == "h"
    places, lengths = (y, x) if lying else (x, y)
    gaps = np.diff(np.unique(places)) if places.dtype.kind == "f" else np.empty(0)
    width = trace.get("width", 0.8 * (gaps.min() if gaps.size else 1))
    fills = _colours(trace.get("marker", {}), default)
    (axes.barh if lying else axes.bar)(
        places, lengths, width, trace.get("base", 0), color=fills, alpha=trace.get("opacity"), label=label
    )


def _edges(centres: Array, count: int, step: float) -> Array:
    if centres.dtype.kind != "f":
        centres = np.arange(count, dtype=float)
    if len(centres) == count + 1:  # Plotly takes these as edges already
        return centres
    halves = np.diff(centres) / 2 if count > 1 else np.array([step / 2])
    return np.r_[centres[0] - halves[0], centres[:-1] + halves[: count - 1], centres[-1] + halves[-1]]


def _heatmap(axes: Axes, trace: Trace, default: str, label: str | None) -> None:
    z = np.array(trace["z"], float)
    if z.size:
        x, y = (
            _edges(_along(trace, letter, count), count, trace.get(f"d{letter}", 1))
            for letter, count in zip("xy", z.shape[::-1], strict=True)
        )
        scale = _scale(trace, z, "z")
        shades = scale["cmap"](scale["norm"](np.ma.masked_invalid(z)))
        shades[..., 3] *= trace.get("opacity", 1)
        axes.pcolormesh(x, y, shades)


def _contour(axes: Axes, trace: Trace, default: str, label: str | None) -> None:
    z = np.array(trace["z"], float)
    x, y = _along(trace, "x", z.shape[1]), _along(trace, "y", len(z))
    lines_only = trace.get("contours", {}).get("coloring") in ("lines", "none")
    (axes.contour if lines_only else axes.contourf)(
        x, y, z, trace.get("ncontours", 15), **_scale(trace, z, "z")
    )


def _image(axes: Axes, trace: Trace, default: str, label: str | None) -> None:
    if "source" in trace:
        encoded = io.BytesIO(base64.b64decode(trace["source"].partition(",")[2]))
        pixels = np.asarray(Image.open(encoded).convert("RGBA"))
    else:
        pixels = np.asarray(trace["z"], np.uint8)
    dx, dy = trace.get("dx", 1), trace.get("dy", 1)
    left, top = trace.get("x0", 0) - dx / 2, trace.get("y0", 0) - dy / 2
    extent = (left, left + dx * pixels.shape[1], top + dy * len(pixels), top)
    axes.imshow(pixels, extent=extent, aspect="equal", alpha=trace.get("opacity"))


# (axes, trace, the colour that Plotly would give it, its name in the legend or None)
PAINTERS: dict[str, Callable[[Axes, Trace, str, str | None], None]] = {
    "scatter": _scatter,
    "scattergl": _scatter,
    "bar": _bar,
    "heatmap": _heatmap,
    "contour": _contour,
    "image": _image,
}

"""Plotly figures as pixels. Plotly needs a browser for that, so Matplotlib follows their description."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Rectangle
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox, BboxTransformTo, Transform, blended_transform_factory
from PIL import Image

from corrcore.drawing.style import GREY, PALETTE, Trace
from corrcore.exporting.animation.traces import DASHES, PAINTERS, colour, plain

DOTS_PER_INCH = 72  # at which Matplotlib's points are Plotly's pixels
INK = "#262730"
TEXT, LINE = 12, 17  # pixels: the size of a label, and the room for a line of them

Layout = dict[str, Any]


class Box(NamedTuple):
    """In pixels, from the bottom left corner."""

    left: float
    bottom: float
    width: float
    height: float


class Sheet:
    def __init__(self, width: int, height: int) -> None:
        self._size = np.array([width, height] * 2)
        self._paper = Figure((width / DOTS_PER_INCH, height / DOTS_PER_INCH), DOTS_PER_INCH)

    def write(self, text: str, box: Box) -> None:
        """A heading, as large as fits into the box."""
        size = min(0.7 * box.height, 1.65 * box.width / max(len(text), 1))
        x, y = np.array([box.left, box.bottom + box.height / 2]) / self._size[:2]
        self._paper.text(x, y, text, size=size, weight="bold", va="center", color=INK, parse_math=False)

    def draw(self, traces: list[Trace], layout: Layout, box: Box) -> None:
        traces = [trace for trace in traces if trace.get("visible", True) is True]
        labels = _legend_labels(traces, layout)
        area = _plotting_area(layout, box, has_legend=any(labels))
        plots: dict[tuple[str, str], Axes] = {}
        for count, (trace, label) in enumerate(zip(traces, labels, strict=True)):
            names = trace.get("xaxis", "x"), trace.get("yaxis", "y")
            if names not in plots:
                plots[names] = self._add_axes(layout, names, area, plots)
            before = set(plots[names].get_children())
            PAINTERS[trace["type"]](plots[names], trace, PALETTE[count % len(PALETTE)], label)
            for artist in set(plots[names].get_children()) - before:
                artist.set_zorder(2 + count)
        labelled: set[str] = set()  # plots may share an axis
        for names, axes in plots.items():
            for name in names:
                _finish_axis(
                    axes, name[0], _axis(layout, name) | ({"visible": False} if name in labelled else {})
                )
            labelled.update(names)
        for shape in layout.get("shapes", ()):
            self._paper.add_artist(_shape(shape, _frame_of(shape, plots, area)))
        for note in layout.get("annotations", ()):
            self._annotate(note, _frame_of(note, plots, area))
        self._add_legend(list(plots.values()), box)

    def picture(self) -> Image.Image:
        canvas = FigureCanvasAgg(self._paper)
        canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def _add_axes(
        self, layout: Layout, names: tuple[str, str], area: Box, plots: dict[tuple[str, str], Axes]
    ) -> Axes:
        across, up = (_axis(layout, name) for name in names)
        if beneath := plots.get((names[0], up.get("overlaying", ""))):
            axes = beneath.twinx()
        else:
            (left, right), (bottom, top) = across.get("domain", (0, 1)), up.get("domain", (0, 1))
            corner = [area.left + left * area.width, area.bottom + bottom * area.height]
            size = [(right - left) * area.width, (top - bottom) * area.height]
            axes = self._paper.add_axes(tuple(np.array(corner + size) / self._size), facecolor="none")
        axes.spines[:].set_visible(bool(across.get("showline")))
        axes.spines[:].set_color(GREY)
        return axes

    def _annotate(self, note: dict[str, Any], frame: Transform) -> None:
        font = note.get("font", {})
        self._paper.text(
            note.get("x", 0.5),
            note.get("y", 0.5),
            plain(note.get("text", "")),
            transform=frame,
            ha=_anchor(note, "x", "left", "right"),
            va=_anchor(note, "y", "bottom", "top"),
            size=min(font.get("size", TEXT), TEXT),
            color=colour(font.get("color", INK)),
        )

    def _add_legend(self, plots: list[Axes], box: Box) -> None:
        entries = {
            label: handle
            for axes in plots
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        if entries:
            self._paper.legend(
                entries.values(),
                entries,
                loc="upper left",
                bbox_to_anchor=tuple(np.array(box) / self._size),
                ncols=len(entries),
                fontsize=min(TEXT, 1.7 * box.width / sum(len(label) + 5 for label in entries)),
                frameon=False,
                borderaxespad=0,
                borderpad=0,
                handlelength=1.4,
                handletextpad=0.3,
                columnspacing=0.9,
            )


def _axis(layout: Layout, name: str) -> Layout:
    return layout.get(f"{name[0]}axis{name[1:]}", {})


def _title(axis: Layout) -> str:
    return plain(axis.get("title", {}).get("text") or "")


def _legend_labels(traces: list[Trace], layout: Layout) -> list[str | None]:
    labels = [
        plain(trace["name"]) if trace.get("name") and trace.get("showlegend", True) else None
        for trace in traces
    ]
    return labels if layout.get("showlegend", len(traces) > 1) else [None] * len(traces)


def _plotting_area(layout: Layout, box: Box, has_legend: bool) -> Box:
    """Fixed margins, so that the plots hold still from picture to picture."""

    def room(axis: Layout, for_ticks: float) -> float:
        if not axis.get("visible", True):
            return 0
        return for_ticks * axis.get("showticklabels", True) + LINE * bool(_title(axis))

    left, bottom = room(_axis(layout, "y"), 44), room(_axis(layout, "x"), LINE + 4)
    if texts := [*_axis(layout, "y").get("ticktext", ())]:
        left += max(0, min(7 * max(len(plain(text)) for text in texts), box.width / 3) - 44)
    right = max(
        [
            8,
            *(
                room(axis, 44)
                for name, axis in layout.items()
                if name.startswith("yaxis") and axis.get("side") == "right"
            ),
        ]
    )
    notes_above = any(
        note.get("y", 0) >= 1 and note.get("yref", "y") != "y" for note in layout.get("annotations", ())
    )
    top = 4 + LINE * (has_legend + notes_above)
    return Box(box.left + left, box.bottom + bottom, box.width - left - right, box.height - bottom - top)


def _finish_axis(axes: Axes, letter: str, axis: Layout) -> None:
    side, log = getattr(axes, f"{letter}axis"), axis.get("type") == "log"
    set_limits, ink = getattr(axes, f"set_{letter}lim"), colour(axis.get("color", INK))
    if log and side.get_data_interval()[1] > 0:
        axes.set(**{f"{letter}scale": "log"})
        wide = np.ptp(np.log10(side.get_view_interval())) > 1.5
        side.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5), numticks=5))
        side.set_minor_locator(NullLocator())
    elif not side.have_units():  # categories have their own ticks
        side.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer="dtick" in axis))
    if not side.have_units():
        form = axis["tickformat"] if axis.get("tickformat", "").endswith("%") else ",.5g"
        side.set_major_formatter(FuncFormatter(lambda at, _: format(at, form) + axis.get("ticksuffix", "")))
    if "tickvals" in axis:
        side.set_ticks(
            axis["tickvals"], [plain(text) for text in axis["ticktext"]] if "ticktext" in axis else None
        )
    if axis.get("range") is not None:
        set_limits(*(10**end if log and end is not None else end for end in axis["range"]))
    elif axis.get("autorange") == "reversed":
        side.set_inverted(True)
    elif axis.get("rangemode") == "tozero" and not log:
        set_limits(min(side.get_view_interval()[0], 0), max(side.get_view_interval()[1], 0))
    if axis.get("scaleanchor") and not axis.get("overlaying"):
        axes.set_aspect(axis.get("scaleratio", 1))
    side.set_label_text(_title(axis), size=TEXT, color=ink)
    side.set_tick_params(length=0, labelsize=TEXT * 0.9, labelcolor=ink)
    if axis.get("showgrid", True) and not axis.get("overlaying"):
        side.grid(color=GREY, alpha=0.22)
    if not axis.get("showticklabels", True):
        side.set_ticks([])
    side.set_visible(axis.get("visible", True))


def _frame_of(item: dict[str, Any], plots: dict[tuple[str, str], Axes], area: Box) -> Transform:
    """The coordinates of a shape or a note: those of the data, of one plot, or of all the plots."""

    def along(reference: str) -> Transform:
        name, _, domain = reference.partition(" ")
        axes = next((axes for names, axes in plots.items() if name in names), None)
        return (
            BboxTransformTo(Bbox.from_bounds(*area))
            if axes is None
            else axes.transAxes
            if domain
            else axes.transData
        )

    return blended_transform_factory(along(item.get("xref", "x")), along(item.get("yref", "y")))


def _anchor(note: dict[str, Any], letter: str, low: str, high: str) -> str:
    anchor, at = note.get(f"{letter}anchor", "auto"), note.get(letter, 0.5)
    if anchor == "auto" and note.get(f"{letter}ref", letter).endswith(("paper", "domain")):
        return low if at <= 1 / 3 else high if at >= 2 / 3 else "center"
    return anchor if anchor in (low, high) else "center"


def _shape(shape: dict[str, Any], frame: Transform) -> Any:
    line = shape.get("line", {})
    look = {"lw": line.get("width", 2), "ls": DASHES.get(line.get("dash"), "-"), "transform": frame}
    ink, (x0, x1, y0, y1) = colour(line.get("color", INK)), (shape[end] for end in ("x0", "x1", "y0", "y1"))
    if shape["type"] == "line":
        return Line2D([x0, x1], [y0, y1], color=ink, **look)
    look |= {"edgecolor": ink, "facecolor": colour(shape.get("fillcolor", "none"))}
    if shape["type"] == "circle":
        return Ellipse(((x0 + x1) / 2, (y0 + y1) / 2), x1 - x0, y1 - y0, **look)
    return Rectangle((x0, y0), x1 - x0, y1 - y0, **look)

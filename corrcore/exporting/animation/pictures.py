"""A run's steps as pictures, with the figures laid out as on the page."""

from collections.abc import Iterator
from itertools import count, product
from typing import Any

from PIL import Image

from corrcore.drawing.panels import MAIN_TAB, Panel, panel_named, shown_panels
from corrcore.drawing.style import evenly
from corrcore.exporting.animation.sheet import Box, Sheet
from corrcore.running.family import family_of
from corrcore.running.results import Result

WIDTH, HEIGHT, MARGIN, CAPTION, TITLE = 1100, 540, 12, 30, 20  # pixels


def pictures_of(result: Result[Any, Any], name: str | None, most: int) -> Iterator[Image.Image]:
    earlier = evenly(len(result.frames), most)[:-1]
    for run in [*(result.at_frame(index) for index in earlier), result]:
        assert run.step is not None
        caption = f"{result.method}, step {run.step.iteration:,}"
        panels = [panel for panel in shown_panels(run, result.truth) if panel.tab == MAIN_TAB]
        if name is not None:
            panels = [panel_named(result.problem.family_name, name)]
        figures = [panel.draw(run, result.truth) for panel in panels]
        video_length = 1
        if run is result:
            caption += f": {family_of(result.problem).outcome(result, result.truth)}"
            video_length = min(max(1, *(len(drawn.frames) for drawn in figures)), 2 * most)
        for moment in range(video_length):
            sheet = Sheet(WIDTH, HEIGHT)
            sheet.write(caption, Box(MARGIN, HEIGHT - MARGIN / 2 - CAPTION, WIDTH - 2 * MARGIN, CAPTION))
            for panel, drawn, box in zip(panels, figures, _boxes(panels), strict=True):
                shown = drawn.frames[min(moment, len(drawn.frames) - 1)] if drawn.frames else drawn
                sheet.write(panel.title, box._replace(bottom=box.bottom + box.height - TITLE, height=TITLE))
                traces = [trace.to_plotly_json() for trace in shown.data]
                sheet.draw(traces, drawn.layout.to_plotly_json(), box._replace(height=box.height - TITLE))
            yield sheet.picture()


def _boxes(panels: list[Panel]) -> list[Box]:
    """As on the page: each panel takes the first place in a grid of 12 columns where it fits."""
    taken: set[tuple[int, int]] = set()
    spans = []
    for panel in panels:
        for row, column in ((row, column) for row in count() for column in range(13 - panel.columns)):
            cells = set(product(range(row, row + panel.rows), range(column, column + panel.columns)))
            if taken.isdisjoint(cells):
                taken |= cells
                spans.append((column, row + panel.rows, panel.columns, panel.rows))
                break
    rows, columns = (max(cell[side] for cell in taken) + 1 for side in (0, 1))
    wide, tall = (WIDTH - MARGIN) / columns, (HEIGHT - CAPTION - MARGIN) / rows
    return [
        Box(MARGIN + left * wide, MARGIN + (rows - end) * tall, across * wide - MARGIN, down * tall - MARGIN)
        for left, end, across, down in spans
    ]

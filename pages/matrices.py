"""Tables with shuffled rows."""

from corrcore.ui.uploads.blocks import upload

from corrcore.ui.problem_page import problem_page

problem_page("blocks", upload)

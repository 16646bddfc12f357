"""Images with shuffled tiles."""

from corrcore.ui.uploads.tiles import upload

from corrcore.ui.problem_page import problem_page

problem_page("tiles", upload)

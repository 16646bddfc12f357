"""Images with shuffled tiles."""

from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.tiles import upload

problem_page("tiles", upload)

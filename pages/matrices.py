"""Tables with shuffled rows."""

from corrcore.ui.problem.match_explorer import match_explorer
from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.blocks import upload

problem_page("blocks", upload, details=match_explorer)

"""Rankings from scores on unknown scales."""

from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.rankings import upload

problem_page("rankings", upload)

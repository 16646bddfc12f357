"""Rankings from scores on unknown scales."""

from corrcore.ui.uploads.rankings import upload

from corrcore.ui.problem_page import problem_page

problem_page("rankings", upload)

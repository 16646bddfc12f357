"""Matches between many objects."""

from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.synchronisation import upload

problem_page("synchronisation", upload)

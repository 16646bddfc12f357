"""Matches between many objects."""

from corrcore.ui.uploads.synchronisation import upload

from corrcore.ui.problem_page import problem_page

problem_page("synchronisation", upload)

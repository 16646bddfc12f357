"""Regression with shuffled labels."""

from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.regression import upload

problem_page("regression", upload)

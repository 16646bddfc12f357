"""Regression with shuffled labels."""

from corrcore.ui.uploads.regression import upload

from corrcore.ui.problem_page import problem_page

problem_page("regression", upload)

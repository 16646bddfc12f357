"""Tracks from detections with no identities."""

from corrcore.ui.problem.problem_page import problem_page
from corrcore.ui.uploads.tracking import upload

problem_page("tracking", upload)

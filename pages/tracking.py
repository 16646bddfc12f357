"""Tracks from detections with no identities."""

from corrcore.ui.uploads.tracking import upload

from corrcore.ui.problem_page import problem_page

problem_page("tracking", upload)

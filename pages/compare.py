"""Races between methods or settings."""

from corrcore.ui.tools.compare_page import compare_page

compare_page()

"""Races between methods or settings."""

from corrcore.ui.compare_page import compare_page

compare_page()

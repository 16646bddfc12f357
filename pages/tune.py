"""Sweeps over options and data settings."""

from corrcore.ui.tools.tune_page import tune_page

tune_page()

"""The papers' experiments, run live."""

from corrcore.ui.tools.papers_page import papers_page

papers_page()

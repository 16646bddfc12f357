"""The app's pages. Their routes are public: links hold them."""

from typing import NamedTuple

import streamlit as st

from corrcore.locations import PAGES


class PageEntry(NamedTuple):
    route: str  # the name of its file in pages/; the address has - for _
    title: str
    icon: str
    sentence: str

    def page(self) -> st.Page:
        return st.Page(
            PAGES / f"{self.route}.py",
            title=self.title,
            url_path=self.route.replace("_", "-"),
            default=self is HOME,
        )


HOME = PageEntry("home", "Home", "home", "Recover data whose correspondence is lost.")
PROBLEMS = {
    "blocks": PageEntry(
        "matrices", "Matrices", "table_rows", "Find which rows of separate tables describe the same thing."
    ),
    "tiles": PageEntry(
        "faces", "Faces", "face", "Put an image's shuffled tiles back, and fill in its missing pixels."
    ),
    "regression": PageEntry(
        "regression",
        "Regression",
        "trending_up",
        "Fit a model when nobody knows which target goes with which row.",
    ),
    "tracking": PageEntry(
        "tracking",
        "Tracking",
        "route",
        "Learn how things move from boxes with no identities, and follow them.",
    ),
    "rankings": PageEntry(
        "rankings",
        "Rankings",
        "leaderboard",
        "Predict what each person prefers from the order of their scores alone.",
    ),
    "synchronisation": PageEntry(
        "multi_matching",
        "Multi-matching",
        "hub",
        "Repair noisy matches between many objects, so that they all agree.",
    ),
}
TUNE = PageEntry(
    "tune", "Tune", "tune", "Let a search find the options, or sweep them and see where a method works."
)
COMPARE = PageEntry("compare", "Compare", "sports_score", "Race methods or settings on the same data.")
LEARN = PageEntry("learn", "Learn", "school", "Short lessons on why the methods work, computed as you watch.")
PAPERS = PageEntry(
    "papers", "Papers", "article", "Run the five papers' experiments, beside their published numbers."
)
TOOLS = (TUNE, COMPARE, LEARN, PAPERS)


def heading(entry: PageEntry) -> None:
    with st.container(key="heading", horizontal=True, vertical_alignment="bottom"):
        st.title(entry.title, anchor=False, width="content")
        st.markdown(entry.sentence)

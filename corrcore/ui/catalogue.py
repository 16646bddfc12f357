"""The app's pages. Their routes are public: links hold them."""

from typing import NamedTuple

import streamlit as st

from corrcore.locations import PAGES


class Entry(NamedTuple):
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


HOME = Entry("home", "Home", "home", "Recover data whose correspondence is lost.")
PROBLEMS = {
    "blocks": Entry(
        "matrices", "Matrices", "table_rows", "Find which rows of separate tables describe the same thing."
    ),
    "tiles": Entry(
        "faces", "Faces", "face", "Put an image's shuffled tiles back, and fill in its missing pixels."
    ),
    "regression": Entry(
        "regression",
        "Regression",
        "trending_up",
        "Fit a model when nobody knows which target goes with which row.",
    ),
    "tracking": Entry(
        "tracking",
        "Tracking",
        "route",
        "Learn how things move from boxes with no identities, and follow them.",
    ),
    "rankings": Entry(
        "rankings",
        "Rankings",
        "leaderboard",
        "Predict what each person prefers from the order of their scores alone.",
    ),
    "synchronisation": Entry(
        "multi_matching",
        "Multi-matching",
        "hub",
        "Repair noisy matches between many objects, so that they all agree.",
    ),
}
TUNE = Entry(
    "tune", "Tune", "tune", "Let a search find the options, or sweep them and see where a method works."
)
COMPARE = Entry("compare", "Compare", "sports_score", "Race methods or settings on the same data.")
LEARN = Entry("learn", "Learn", "school", "Short lessons on why the methods work, computed as you watch.")
PAPERS = Entry(
    "papers", "Papers", "article", "Run the five papers' experiments, beside their published numbers."
)
TOOLS = (TUNE, COMPARE, LEARN, PAPERS)


def heading(entry: Entry) -> None:
    with st.container(key="heading", horizontal=True, vertical_alignment="bottom"):
        st.title(entry.title, anchor=False, width="content")
        st.markdown(entry.sentence)

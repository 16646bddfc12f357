"""The column beside the figures: one item, its likely partners, and the means to correct the match."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import streamlit as st

from corrcore.drawing.style import picture
from corrcore.phrases import counted
from corrcore.running.inspection import Card, Inspection, Item, Pin, Pinning
from corrcore.running.results import Status
from corrcore.ui.state.visitors import state_of
from corrcore.ui.state.workspace import Workspace
from corrcore.ui.widgets import bound

WIDTH = 310
MOST_LISTED = 5000  # partners in the list; more are searched by the server first


class Topic(NamedTuple):
    title: str = ""
    inspections: Sequence[Inspection] = ()
    note: str = ""

    def items(self) -> list[Item]:
        return [card.item for one in self.inspections for card in (one.subject, one.partner) if card]


@dataclass
class _Question:
    """Kept, since finding it takes a moment and every click reruns the page."""

    asked_of: tuple[int, float] = (0, 0.0)
    inspection: Inspection | None = None


def topic_of(space: Workspace) -> Topic | None:
    """What the inspector has to show, if anything."""
    family, result = space.family, space.result if space.worker is None else None
    if result is None:
        if space.inspected and not space.inspector_closed:
            return Topic(
                "Not yet", note="A match's runners-up and confidence are known once a run has ended."
            )
        return Topic("Your corrections") if space.pins else None
    if space.inspected and family.inspect and not space.inspector_closed:
        found = family.inspect(result, space.inspected)
        return Topic("This match", found, "" if found else "This has no partner in the answer.")
    if family.pinning and result.status is not Status.FAILED:
        question = state_of(_Question, family.name)
        if question.asked_of != (id(result), result.seconds):
            question.inspection = family.pinning.question(result)
            question.asked_of = (id(result), result.seconds)
        if question.inspection:
            return Topic("Which is its partner?", [question.inspection], "This answer would help most.")
    return Topic("Your corrections", note="No question is left.") if space.pins else None


def inspector(space: Workspace, topic: Topic) -> None:
    pinning = space.family.pinning
    with st.container(key="inspector", width=WIDTH, border=True):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{topic.title}**", width="stretch")
            close = {"on_click": setattr, "args": (space, "inspector_closed", True)}
            st.button("Close", type="tertiary", icon=":material/close:", **close)  # type: ignore[arg-type]
        if space.pins:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f":material/push_pin: {counted(len(space.pins), 'pair')} pinned", width="stretch")
                st.button("Undo", icon=":material/undo:", on_click=space.undo_pin)
        if topic.note:
            st.caption(topic.note)
        for inspection in topic.inspections:
            _match(space, inspection)
            if pinning:
                _other_partner(space, pinning, inspection)


def _match(space: Workspace, inspection: Inspection) -> None:
    subject, partner = inspection.subject, inspection.partner
    st.html(_card(subject, "subject"))
    if partner is None:
        st.caption("The answer gives it no partner.")
    for card in filter(None, (partner, *inspection.runners_up)):
        pin = Pin(subject.item, card.item)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.html(_card(card, "partner" if card is partner else "runner-up"))
            if space.family.pinning:
                st.button(
                    "Pinned" if pin in space.pins else "Confirm" if card is partner else "Choose",
                    key=f"pin.{pin}",  # a late click must not land on the next question's button
                    disabled=pin in space.pins,
                    on_click=space.pin,
                    args=(pin,),
                )


def _other_partner(space: Workspace, pinning: Pinning, inspection: Inspection) -> None:
    item, kind = inspection.subject.item, inspection.partner_kind
    key = f"{space.family.name}.partner.{item}.{kind}"
    labels = list(map(str, pinning.labels(space.result.problem, kind)))
    uses = Counter(labels)
    numbers: Any = range(len(labels))
    if len(labels) > MOST_LISTED:
        wanted = st.text_input(
            "Narrow the list", key=f"{key}.search", placeholder="Part of its label"
        ).lower()
        numbers = [number for number in numbers if wanted in labels[number].lower()][:MOST_LISTED]
    bound(
        st.selectbox,
        "Another partner",
        key,
        None,
        lambda number: None if number is None else space.pin(Pin(item, Item(kind, number))),
        options=numbers,
        format_func=lambda number: labels[number] + f" ({number})" * (uses[labels[number]] > 1),
        placeholder="Search by label",
    )


def _card(card: Card, role: str) -> str:
    image = "" if card.picture is None else f'<img alt="" src="{picture(card.picture)["source"]}">'
    values = " · ".join(f"{name}: {value}" for name, value in card.values.items())
    chance = "" if card.confidence is None else f", {_likelihood(card.confidence)}"
    lines = [f"{role.capitalize()}{chance}"] * (role != "subject") + [values, *card.notes]
    small = "".join(f"<small>{escape(line)}</small>" for line in lines if line)
    return f'<div class="card {role}">{image}<div><b>{escape(card.label)}</b>{small}</div></div>'


def _likelihood(confidence: float) -> str:
    """Rounding must not turn a doubt into certainty."""
    share = (
        "over 99%" if 0.995 <= confidence < 1 else "under 1%" if confidence < 0.005 else f"{confidence:.0%}"
    )
    return f"{share} likely"

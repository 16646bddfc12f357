"""Which clues `auto` used, in plain words."""

import numpy as np

from corrcore.blocks.clues.factors.clue import FactorClue
from corrcore.blocks.clues.relation import Relation
from corrcore.blocks.clues.shared import SharedColumns
from corrcore.blocks.clues.solution import Clue
from corrcore.blocks.methods.auto.linker import Linker
from corrcore.blocks.tables import partners_by_label
from corrcore.blocks.verdict import in_words
from corrcore.phrases import counted, listed


def explanation(linker: Linker) -> str:
    names = linker.problem.names
    by_sentence: dict[str, list[str]] = {}
    for place in linker.places:
        by_sentence.setdefault(_account(linker, place), []).append(names[place])
    sentences = [
        sentence.replace("<blocks>", in_words(blocks), 1) for sentence, blocks in by_sentence.items()
    ]
    if wild := sum(table.wild_count for table in linker.matcher.tables):
        sentences.append(
            f"The fit ignores {counted(wild, 'value')} far outside the rest of their row and column."
        )
    if any(linker.solutions[place].sparse for place in linker.related):
        sentences.append("Each row was compared with its near neighbours only, to save time and memory.")
    return " ".join(sentences)


def _account(linker: Linker, place: int) -> str:
    if place not in linker.related:
        if place in linker.kinds:
            return "The rows of <blocks> were lined up kind by kind, by the shape of the two point clouds."
        return "No clue held for <blocks>: not shared columns, the order, hidden factors or a relation."
    solution = linker.solutions[place]
    used = [words for clue in solution.clues if (words := _in_words(clue))]
    if order := solution.order:
        share = np.mean(solution.pairing.chance_of(order.claim.partners)[order.claim.partners >= 0])
        used.append(f"{order.claim.phrase} (right for about {share:.0%} of the rows)")
    if known := int(np.sum(linker.problem.known[place] >= 0)):
        used.append(counted(known, "known pair"))
    sentence = f"The rows of <blocks> were matched by {in_words(used)}."
    unused = [
        column.title for clue in solution.clues if isinstance(clue, SharedColumns) for column in clue.unused
    ]
    return sentence + f" Partners do not agree in {listed(unused)}, so no weight went there." * bool(unused)


def _in_words(clue: Clue) -> str:
    if isinstance(clue, SharedColumns) and clue.used:
        titles = [column.title for column in clue.used]
        return f"the shared column{'s' * (len(titles) > 1)} {listed(titles, 10)}"
    if isinstance(clue, Relation) and (count := int(np.sum(clue.correlations > 0))):
        return f"a relation learned between the tables' columns ({counted(count, 'direction')} in common)"
    return "hidden factors that the tables have in common" if isinstance(clue, FactorClue) else ""


def hints(linker: Linker) -> list[str]:
    """What the user could say that would settle a block that the clues could not."""
    problem, found = linker.problem, []
    for place in set(linker.places) - set(linker.related):
        name = problem.names[place]
        found += [
            f"Column {column.title} only numbers the rows, so {name} follows it unchecked. If the numbers "
            "are ids, state it as a shared column."
            for column in linker.sides[place].counters[-1:]
        ]
        if problem.labels == "claimed":
            found.append(
                f"The rows of {name} follow their labels, which nothing else in the tables could check."
            )
        elif common := int(np.sum(partners_by_label(problem.table(0), problem.table(place)) >= 0)):
            found.append(
                f"{problem.titles[0]} and {name} have {counted(common, 'label')} in common, which the "
                "matching did not use. If they name the same things, set the labels to claimed."
            )
    return found

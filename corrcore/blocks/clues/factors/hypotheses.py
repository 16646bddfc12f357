"""The alignments that have been tried for one block: which is best, and whether to believe it."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import softmax

from corrcore.blocks.clues.factors.refinement import Alignment
from corrcore.blocks.clues.factors.search import CLOSE_SCORE, Proposal
from corrcore.running.results import SURE

CONVINCING = 5.0  # nats of evidence
DECISIVE = 30.0
ALIKE = 0.5  # the agreement from which two pairings are versions of one alignment
MOST_RIVALS = 8


@dataclass
class Hypotheses:
    """The alignments that have been tried for one block."""

    tried: list[Alignment] = field(default_factory=list)
    view: int = 0  # in which the best one was found
    confirmations: int = 0  # how often a search has led to the best one again
    idle_waves: int = 0  # that have found nothing new since the evidence became decisive

    @property
    def best(self) -> Alignment:
        return max(self.tried, key=lambda alignment: alignment.evidence)

    @property
    def related(self) -> bool:
        return bool(self.tried) and self.best.evidence > CONVINCING

    @property
    def decisive(self) -> bool:
        return self.related and self.best.evidence > DECISIVE

    @property
    def clear(self) -> bool:
        """Whether most rows have a partner and hardly any has two."""
        if not self.decisive:
            return False
        pairing = self.best.pairing
        return self.best.clarity > SURE and pairing.chances.sum() > 0.7 * min(pairing.shape)

    @property
    def settled(self) -> bool:
        """Whether more searching is unlikely to find anything better."""
        return self.clear or self.confirmations + self.decisive >= 2 or self.idle_waves >= 4

    def is_promising(self, proposal: Proposal, earlier: list[Proposal], view: int) -> bool:
        """Whether it beats a view's earlier proposals, or rivals a decisive one. Repeats are counted."""
        leader = max(earlier, key=lambda other: other.score, default=proposal)
        if any(map(proposal.repeats, earlier)):
            self.confirmations += self.related and view == self.view and proposal.repeats(leader)
            return False
        wants_rivals = self.decisive and view == self.view and len(earlier) < MOST_RIVALS
        return proposal.score >= leader.score * (1 - CLOSE_SCORE * wants_rivals)

    @property
    def trust(self) -> float:
        """The probability that the best alignment is right, rather than a rival or none at all."""
        best = self.best
        rivals = [
            other.evidence
            for other in self.tried
            if other is not best and other.evidence > 0 and other.pairing.agreement(best.pairing) < ALIKE
        ]
        blur = max(2, 0.02 * best.evidence)  # evidence is only an estimate
        return float(softmax(np.array([best.evidence, 0, *rivals]) / blur)[0])

    @property
    def weight(self) -> float:
        """What the best pairing's probabilities are worth: less where fitting could have made its odds."""
        best = self.best
        return self.trust * (1 - 0.25 * (best.price / (best.price + max(best.evidence, 0))) ** 2)

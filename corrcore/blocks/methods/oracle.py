"""The comparison that is told the answer: Soft-Impute on the blocks in their true order."""

import dataclasses
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from corrcore.blocks.core.completion import joint_steps
from corrcore.blocks.problem import BlocksStep, BlocksTruth, ShuffledBlocks
from corrcore.running.family import Method
from corrcore.running.options import RunOptions


def oracle(problem: ShuffledBlocks, truth: BlocksTruth) -> Method:
    def steps(problem: ShuffledBlocks, options: RunOptions, rng: Generator) -> Iterator[BlocksStep]:
        return joint_steps(problem, truth.matches, rng)

    return Method("oracle", "Soft-Impute with the true matching.", RunOptions, steps, finish=_certain)


def _certain(problem: ShuffledBlocks, step: BlocksStep, rng: Generator) -> BlocksStep:
    shape = step.matches.shape
    return dataclasses.replace(
        step, confidence=np.ones(shape), runners_up=np.full(shape, -1), runner_up_confidence=np.zeros(shape)
    )

"""How large a problem each method takes."""

from corrcore.tiles.problem import ShuffledTiles

MOST_PIXELS = 16_000_000
MOST_TILES = 2_500  # that may have moved
MOST_TILES_FOR_LOW_RANK = 900
MOST_SIDE_FOR_LOW_RANK = 400  # in tiles, which keep at least two pixels a side in the working image


def refusal(problem: ShuffledTiles) -> str | None:
    pixels = problem.image.shape[0] * problem.image.shape[1]
    if pixels > MOST_PIXELS:
        return f"The image has {pixels:,} pixels, and no method takes over {MOST_PIXELS:,}. Scale it down."
    if len(problem.movable) > MOST_TILES:
        return (
            f"{len(problem.movable):,} tiles may have moved, and no method takes over {MOST_TILES:,}. "
            "Check the tile size, or say which tiles may have moved."
        )
    return None


def low_rank_refusal(problem: ShuffledTiles) -> str | None:
    if len(problem.movable) <= MOST_TILES_FOR_LOW_RANK and max(problem.grid) <= MOST_SIDE_FOR_LOW_RANK:
        return refusal(problem)
    return refusal(problem) or (
        f"This method takes up to {MOST_TILES_FOR_LOW_RANK} tiles that may have moved, in a grid of up to "
        f"{MOST_SIDE_FOR_LOW_RANK} a side. Use auto, which takes {MOST_TILES:,} in any grid."
    )

"""From a grid of cells to named, typed columns."""

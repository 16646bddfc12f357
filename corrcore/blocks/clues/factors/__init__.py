"""The clue of a low-rank model: the blocks' rows are one point cloud, turned in different ways."""

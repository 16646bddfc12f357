"""Each clue gives each pair of rows a weight of evidence."""

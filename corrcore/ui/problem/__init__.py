"""The page that all six problems share."""

"""Tables whose rows describe the same things in unknown order."""

"""Pairwise matches between many objects, made to agree around every cycle."""

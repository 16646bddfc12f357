"""Completing people's rankings of items when only each person's order can be trusted."""

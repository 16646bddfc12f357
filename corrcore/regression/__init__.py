"""Regression when nobody knows which row of features belongs to which target."""

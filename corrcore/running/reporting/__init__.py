"""Runs and options in words, and tables as files."""

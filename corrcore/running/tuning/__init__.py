"""Searching for the options that suit one problem."""

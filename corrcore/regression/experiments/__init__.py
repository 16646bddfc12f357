"""The figures and tables that paper.py lists, by paper and by kind of data."""

"""Reading what users bring. Nothing here knows of runs or problems."""

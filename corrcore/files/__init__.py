"""Reading what users bring, and writing exports and saved runs."""

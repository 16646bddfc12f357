"""The stages of `auto`: point clouds, a search for the rotation between them, and a verified pairing."""

"""Multi-object tracking: which box in one frame is which in the next."""

"""The lessons of the Learn page, one per module."""

"""The figures and controls that change during a run."""

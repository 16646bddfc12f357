"""The runs worth showing, good and instructively bad."""

from corrcore.running.family import Preset

PRESETS = (Preset("lucky", "M3O succeeds", "This instance succeeds; others may not.", "synthetic", "m3o"),)

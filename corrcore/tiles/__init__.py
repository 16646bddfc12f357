"""Images whose tiles have been shuffled."""

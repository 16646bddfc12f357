"""Images whose square tiles have been shuffled."""

"""The one driver: options, steps, stopping, history, results and sweeps."""

"""Where runs, races and sweeps are carried out."""

"""Taking a run away: saved runs, scripts, notebooks, reports and animations."""

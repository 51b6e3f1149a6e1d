"""Studies: many runs, done once each, on any executor."""

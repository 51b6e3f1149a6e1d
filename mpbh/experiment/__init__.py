"""Studies: many runs, done once each, on any executor."""

from mpbh.experiment.study import Study, run_study

__all__ = ["Study", "run_study"]

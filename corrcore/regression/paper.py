"""The experiments of the CCV-Min and ROBOT papers."""

from corrcore.regression.experiments import ccv_min, robot_platforms, robot_sensing

EXPERIMENTS = (*ccv_min.EXPERIMENTS, *robot_sensing.EXPERIMENTS, *robot_platforms.EXPERIMENTS)

"""Journals, and what was recorded in flight: ROS bags and autopilots' logs."""

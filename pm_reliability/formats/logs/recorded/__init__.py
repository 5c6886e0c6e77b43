"""Read ROS bags and autopilots' logs, whole or as a crash left them, with no ROS. Start at `opening`."""

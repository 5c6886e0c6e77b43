"""The ROS 2 nodes. No other part imports ROS."""

"""Events in, advisories out. The nodes, `replay` and the fleet simulation all drive this. It needs no ROS."""

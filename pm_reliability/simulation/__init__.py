"""A scripted mission manager and the Gazebo pilot. Nothing here runs in a real flight."""

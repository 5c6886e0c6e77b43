"""The policy, and the monitor that turns observations and a time into an advisory."""

"""The pm-reliability command."""

"""Timelines, conditioning, fleets, causes, importance and failure modes."""

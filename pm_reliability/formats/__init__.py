"""Readers and writers. They build the model and hold no analysis."""

"""Independent checks. Nothing here evaluates with the engine's code."""

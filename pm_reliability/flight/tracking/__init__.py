"""Where a vehicle is on its plan, and how fast it really moves."""

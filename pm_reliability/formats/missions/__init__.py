"""A ground station's mission files: read as MAVLink items, and then flown through to give routes and holds."""

"""What the ground station knows: a replica of each vehicle's state, and its own requests and write-offs."""

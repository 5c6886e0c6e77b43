"""What the nodes send each other, when they send it, and which messages they accept."""

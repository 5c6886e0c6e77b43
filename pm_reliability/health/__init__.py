"""Health messages as plain data in, observations out."""

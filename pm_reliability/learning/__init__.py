"""Count failures and exposure in recorded flights. Times are seconds, and nothing here works out a risk."""

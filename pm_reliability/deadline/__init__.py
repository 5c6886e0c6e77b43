"""Until when each alternative can still be taken: the search, and how long its result holds in flight."""

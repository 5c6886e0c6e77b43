"""What a user describes: lifetimes, fault trees, plans and observations."""

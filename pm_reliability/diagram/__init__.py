"""Variable orders, BDD construction, flat arrays and their evaluation."""

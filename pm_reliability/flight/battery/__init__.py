"""How much charge is left in the pack that is fitted."""

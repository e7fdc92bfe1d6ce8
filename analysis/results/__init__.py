"""The totals of one inventory, how complete it is, and its JSON."""

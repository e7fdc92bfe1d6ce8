"""The national office's work: first estimates for every canton, and the sum of their inventories."""

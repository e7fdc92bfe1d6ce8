"""Stage 6, a table to one year's records: which pieces belong, and how they are scaled."""

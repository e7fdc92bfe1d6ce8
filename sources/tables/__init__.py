"""Stage 5, rows to a table: rows that say the same are summed into pieces, and totals are left out."""

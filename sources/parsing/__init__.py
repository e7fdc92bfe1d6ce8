"""Stage 2, a cell to a value: numbers, periods, names and places."""

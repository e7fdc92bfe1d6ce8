"""Stage 3, headers and titles to a plan: which source a table is, and which column holds what."""

"""The spreadsheets and CSV files that a run hands in, and those that a user fills in."""

"""What is derived from the ledger: totals, completeness, uncertainty, comparison and trace."""

"""What is derived from an organisation's ledger: water indicators, changes, ranges, findings and JSON."""

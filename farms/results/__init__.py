"""What is derived from an organisation's ledger: water indicators, findings and JSON."""

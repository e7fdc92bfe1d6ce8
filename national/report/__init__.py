"""The national report: its page, map, tables and workbook."""

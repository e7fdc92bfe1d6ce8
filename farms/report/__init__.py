"""An organisation's report and workbook."""

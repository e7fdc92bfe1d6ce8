"""Letters and reports: the tables and the text of PDF files, Word files and web pages."""

"""Stage 1, bytes to cells: text files, workbooks, their encodings and the limits on size."""

"""A trace in words, for the pages and the terminal alike."""

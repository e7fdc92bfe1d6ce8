"""Finds and compares the runs that a folder has stored."""

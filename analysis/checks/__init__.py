"""Checks on a whole inventory: its proportions, and the points of a verification."""

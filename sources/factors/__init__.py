"""Reads a user's own factor table, and lays it over a shipped edition."""

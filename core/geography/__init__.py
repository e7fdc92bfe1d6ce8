"""Cantons and districts, an inventory's boundary, and the outlines on a map."""

"""Livestock (V.1): herds, their digestion and their manure."""

"""Adds the cantons up, so that no place and no tonne counts twice."""

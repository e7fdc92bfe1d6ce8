"""Puts a farm's records in the place of the matching part of its canton's."""

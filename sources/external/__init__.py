"""Reads results that others calculated: the Common Reporting Framework's and the programme's tables."""

"""The copy of a run that may be published."""

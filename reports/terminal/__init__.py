"""Traces, comparisons and histories as text for the terminal."""

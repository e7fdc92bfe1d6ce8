"""Workbooks: their values, and what their formats, formulas and comments say about them."""

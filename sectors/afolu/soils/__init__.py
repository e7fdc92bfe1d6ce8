"""Aggregate sources (V.3): fertiliser, crops, rice and fire."""

"""A PDF has only characters and strokes at positions, from which its tables are worked out."""

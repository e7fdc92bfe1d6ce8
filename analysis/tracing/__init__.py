"""From a figure to its lines and cells, and back."""

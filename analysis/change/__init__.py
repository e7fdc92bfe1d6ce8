"""How emissions change: comparisons, the trend and progress towards targets."""

"""A first estimate of every canton: what shares statistics out, the shares, and how far off they are."""

"""How sure the figures are, and which of them matter most."""

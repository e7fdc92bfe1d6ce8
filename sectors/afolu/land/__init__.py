"""Land (V.2): carbon in biomass, dead matter, soil and wood products."""

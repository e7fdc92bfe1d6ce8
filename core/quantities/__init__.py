"""Numbers that know where they come from: terms, formulas, cells, units, factors and gases."""

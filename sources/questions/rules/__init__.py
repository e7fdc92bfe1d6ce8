"""The rules. Each is a function from a `Reading` to its `Doubt`s; `study.RULES` lists them in order."""

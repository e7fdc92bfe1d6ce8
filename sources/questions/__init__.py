"""Stage 8, what a reading leaves unexplained to questions, and a chosen answer to a change of its entry.

`reading` puts a table beside its entry. Each of the `rules` looks at a `Reading` and yields `Doubt`s, whose
options are patches to the entry. `study` runs the rules. `confirming` and `asking` make the questions.
"""

"""Reads one file of a folder. Each of its tables counts, waits for an answer, or is passed over.

A sheet counts as it stands when an entry describes it, an agency's layout fits it, or its name is a source's:
that is `named`. Any other is cut into tables, and each counts once it has an entry with its number in
`tabla`: that is `numbered`. `reader` chooses between them.
"""

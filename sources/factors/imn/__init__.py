"""Reads an edition of IMN's emission factors from its PDF. What it cannot place surely, it names.

`pages` opens the file, `tables` gathers its lines into tables, and `columns` says what each column holds.
`figures` makes a factor of each cell, with `numbers`, `units` and `keys`. `edition` takes these steps, and
`comparison` holds the result against a shipped edition. The words are in `config/imn_publication.toml`.
"""

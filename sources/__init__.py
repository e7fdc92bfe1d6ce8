"""From files to validated activity tables. A stage imports only those before it.

1. `formats` opens a file, and gives each `Sheet` as `Block`s of text cells with the user's row numbers.
2. `parsing` says what one cell means: a number, a `Period`, a name or a place.
3. `layout` finds the header and makes a `Plan`: the source, the column of each field, and the `Measure`s,
   which are the columns of amounts.
4. `tables` streams the rows through the plan. Rows that agree are summed into a `Piece`, each with a `Mark`
   that says whether it is data, a total or a note. The pieces make a `Table`.
5. `year` makes a `Selection` of the pieces that belong to one place and year, scales them, and gives records.
6. `checks` runs each source's Great Expectations suite, and looks for overlaps and implausible figures.

`folder` takes a folder through them: `ingest_folder` is stages 1 to 4, and `validate_year` is 5 and 6.
`factors` and `external` read other kinds of table with the same first stages.
"""

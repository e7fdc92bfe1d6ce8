"""From files to validated activity tables. A stage imports only those before it.

1. `formats` opens a file, and gives each `Sheet` as `Block`s of text cells with the user's row numbers.
2. `parsing` says what one cell or phrase means: a number, a `Period`, a name, a place or a role.
3. `layout` cuts a sheet into `Region`s, one for each table. Under an entry it makes a `Plan`: the source,
   the column of each field, and the `Measure`s, which are the columns of amounts.
4. `recognition` drafts an entry for a table that has none, from what the table holds.
5. `tables` streams the rows through the plan. Rows that agree are summed into a `Piece`, each with a `Mark`
   that says whether it is data, a total or a note. The pieces make a `Table`.
6. `year` makes a `Selection` of the pieces that belong to one place and year, scales them, and gives records.
7. `checks` runs each source's Great Expectations suite, and looks for overlaps and implausible figures.
8. `questions` states each `Reading` in a sentence, and asks about whatever in it has no role.

`files` takes one file through them and `folder` a whole folder: `ingest_folder` reads, and `validate_year`
selects, checks and asks. `factors` and `external` read other kinds of table with the same first stages.
"""

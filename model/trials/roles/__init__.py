"""The second step of reading: decide what each column of a table holds.

A column's role is its meaning in the experiment, such as the prey offered or the duration.
`columns.ROLES` lists the roles. Start with `inspect_table` in `inspection`, which calls in order:

1. `columns`, to give each role a column, or to ask a question where the table is ambiguous.
2. `repeats`, to find arenas that were counted several times.
3. `unused`, to find columns that have no role but seem to affect the prey eaten.

These draw on two kinds of evidence: `names` interprets the name of a column, and
`column_statistics` tests its values.
"""

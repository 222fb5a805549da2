"""Feeding trials: `record` holds them, `summary` gives their means, and `measures` tells counts
from rates.

`read_trials` takes a file there in three steps.

1. `file_to_table` chooses the sheets. `text` (after `decoding`) or `workbook` (through
   `calamine_child`) splits the file into `cells`, `heading` finds the header, `table` names the
   columns, and `wide` gives each trial a row. `frames` makes such a table of a data frame.
2. `inspect_table`: `columns` gives each column a role, from what `names` makes of its name and `evidence`
   of its values. `repeats` finds arenas that were counted again, and `unused` columns that matter.
3. `table_to_trials`: `numerals` reads the numbers, `conversions` checks them and brings them to
   common units, and `controls` keeps the arenas with no predator.

All word their notes and errors with `messages`. `stored` adds the notes to trials kept in format 1.
"""

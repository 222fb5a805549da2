"""Feeding trials, and the reader that makes them from a user's file.

Start with `record`, which defines `Trials`. `summary` gives their mean rates at each density, and
`measures` tells counts of prey from rates and concentrations.

`read_trials`, in `building.table_to_trials`, reads a file in three steps, each with its own folder:

1. `files` turns a text file, a workbook or a data frame into a `Table` of text with a row for each
   trial.
2. `roles` decides what each column holds (its role), and looks for arenas that were counted
   several times and for unused columns that matter. The result is an `Inspection`.
3. `building` checks the values, converts them to common units and returns `Trials`.

All three steps parse numbers with `numerals`, tidy names with `labels`, and word their notes and
errors with `messages`. `stored` adds notes and controls to trials that a browser stored in
format 1.
"""

"""The last step of reading: from a table whose columns have roles to checked trials.

Start with `table_to_trials`. Its `trials_from` takes this step, and its public `read_trials` takes
all three. `conversions` checks the values and converts them to the units of `Trials`, with a note
for each change. `controls` applies the same conversions to the arenas that had no predator.
"""

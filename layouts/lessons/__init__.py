"""Lessons: `reading` parses a file, `checks` tests it and the `lesson_catalogue` keeps it.

`plan_step` chooses a step's graph, controls and axes, and `places` says what a link to it opens. It
is seen on its `stage`, on a `worksheet`, and in the list and the recap (`views`).
"""

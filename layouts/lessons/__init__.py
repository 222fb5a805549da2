"""Guided lessons, in which a student predicts what the model will do and is then shown.

`reading` parses a lesson's file. `claims` parses what the lesson says about the model, and `checks`
tests those claims. `catalogue` holds the lessons that pass.

`step_plan` chooses each step's graph, controls and axes. `places` makes the links to a step and
decides what such a link opens. `step_page` shows a step on the screen, `worksheet` shows a lesson
for printing, and `views` has the list of lessons and the recap.

A step's *reveal* is the change of settings that shows the answer.
"""

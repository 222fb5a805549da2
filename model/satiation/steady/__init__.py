"""The steady state of the satiation model.

1. `solver` is the way in. At each density `mesh` divides the satiation axis into panels, and
   `march` solves the model on them.
2. `preview` gives quick curves of many predators for a drag, and `sensitivity` halves and doubles
   each parameter.
3. `approximations` holds the papers' closed forms.
"""

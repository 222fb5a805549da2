"""From a request to an answer.

`serving` takes it in, past the `guards`, to `routes`, `static`, `export` or Dash. `wiring` joins
Dash to `view`, `drag_frames` and `upload`, whose questions are `messages`. `warm` compiles before all,
and `datasets` gives each request its app's own data sets. `disc` answers the disc game, and
`classes` keeps what students send to a class.
"""

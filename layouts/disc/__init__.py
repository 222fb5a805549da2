"""The page /disc, on which a student is the predator.

`page` lays it out around the `board`, which scripts animate. The browser keeps the rounds.
`series` fits them, `graph` draws them, and `results` sets both beside what the page timed.
"""

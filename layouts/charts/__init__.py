"""From a model's numbers to pictures.

A page describes what to draw as a `chart`, perhaps with simpler curves from `overlays`. `ghosts`
adds a grey copy of the main curve for each pin, and `ticks` chooses the labels along the axes. The
chart is then rendered as plain SVG (`svg`), as a Plotly figure (`figure`), as an HTML `legend`, and
in words for a screen reader (`description`).
"""

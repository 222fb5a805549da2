"""Published numbers, with one module for each paper.

`van_rijn`, `metz` and `sabelis` give mites as `Parameters` of the satiation model. `sabelis` also
serves `model.mixtures`, `jeschke` the handling page, and `hemerik_yano` the greenhouse.
`handling_times` gathers the observed handling times from two of the papers, for the fit page.
"""

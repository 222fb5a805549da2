"""The number of prey that a model expects to be eaten."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Floats
from model.fitting.curves import shares
from model.fitting.models import Model, model_named
from model.fitting.result import Fit


def predict(
    fit: Fit | tuple[str, Mapping[str, float]],
    offered: ArrayLike,
    exposure: ArrayLike,
    area: ArrayLike,
    replaced: bool,
) -> Floats:
    """Return the expected number eaten, for a fit or for a model's name and parameters.

    `exposure` is predators·duration. It and `area` are one number, or one for each of `offered`.
    """
    name, parameters = (fit.model, fit.parameters) if isinstance(fit, Fit) else fit
    model = model_named(name)
    return predict_each(model, model.checked(parameters), offered, exposure, area, replaced)[0]


def predict_each(
    model: Model,
    values: Floats,
    offered: ArrayLike,
    exposure: ArrayLike,
    area: ArrayLike,
    replaced: bool,
) -> Floats:
    """Return a row of expected numbers eaten for each row of checked parameters."""
    offered, exposure, area = np.broadcast_arrays(
        _checked("offered", offered, 0), _checked("exposure", exposure, 0), _checked("area", area)
    )
    design = np.array([offered / area, exposure / area])
    both = np.empty((len(values), *design.shape))
    for point, out in zip(model.to_points(values), both, strict=True):
        shares(model.family, bool(replaced), point, design, out)
    return both[:, 0] * offered


def _checked(name: str, given: ArrayLike, low: float = 1e-9) -> Floats:
    values = np.array(given, dtype=np.float64, ndmin=1)
    if values.ndim != 1 or not ((values >= low) & (values <= 1e24)).all():
        raise ValueError(
            f"{name} = {given!r:.60} is not allowed: "
            f"use a number or a flat list of numbers from {low:g} to 1e24"
        )
    return values

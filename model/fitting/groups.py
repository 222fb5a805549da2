"""Test whether groups differ, by comparing one curve for all groups with a curve for each.

A curve for each group is equivalent to one fit in which every parameter has a slope on each group's
indicator. The test is the score test of those slopes. Since the groups then share no parameter,
each group's estimates come from a fit to its own rows.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import hypot, log, nan

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr, stdtrit

from model.arrays import Floats
from model.curves.parameters import split_slope
from model.fitting.covariates import column_of, has_values
from model.fitting.curvature import regression_at
from model.fitting.estimation import estimate
from model.fitting.fitted import Fit
from model.fitting.likelihood import UNITLESS
from model.fitting.notes import in_words
from model.fitting.options import NEEDS, can_estimate
from model.fitting.scatter import SIGNIFICANT, Test, is_overdispersed
from model.fitting.surface import Surface
from model.tabular import Columns, Tabular, columns_of, p_phrase
from model.trials.messages import listed
from model.trials.record import Trials

# If rows times tested terms exceeds this, the test uses a random sample of the rows.
MOST_ENTRIES = 1_000_000
# The predators needed for each tested term. With fewer, even a large difference is easily missed.
FEW_INDIVIDUALS = 4
# Survivors in an arena that the curve empties can raise the dispersion beyond this. A test that
# allows for it then finds nothing, whatever the truth.
MOST_DISPERSION = 100


@dataclass(frozen=True)
class Difference:
    """The difference in one parameter between a group and the first (reference) group.

    Attributes
    ----------
    group : str
        The group that is compared with the reference group.
    parameter : str
        The name of the parameter, as in `Fit.parameters`.
    estimate : float
        This group's value less the reference group's, in the parameter's unit. It is NaN if the
        parameter is unidentified in either group.
    standard_error : float
        The standard error (SE) of the difference, in the same unit. If the parameter has no SE in
        either group, this and the values below are NaN.
    low, high : float
        The ends of the 95% interval of the difference, in the same unit.
    p_value : float
        The two-sided P value for no difference, not adjusted for the number of comparisons.

    Examples
    --------
    >>> from model import compare_groups, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 10, 20, 40, 80] * 4,
    ...     "eaten": [3, 6, 10, 14, 17, 4, 7, 12, 16, 19, 3, 5, 7, 8, 9, 3, 6, 8, 9, 10],
    ...     "group": ["adult"] * 10 + ["young"] * 10,
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> difference = compare_groups(trials).corrected_differences[1]
    >>> difference.group, difference.parameter
    ('young', 'handling_time')
    >>> [round(days, 3) for days in (difference.estimate, difference.low, difference.high)]
    [0.05, 0.038, 0.062]
    """

    group: str
    parameter: str
    estimate: float
    standard_error: float
    low: float
    high: float
    p_value: float


@dataclass(frozen=True, kw_only=True, repr=False)
class GroupComparison(Tabular):
    """Whether groups differ, and by how much. This is the result of `compare_groups`.

    The verdict and the corrected values allow for the scatter that the data show. The
    likelihood-ratio test and the plain Wald differences assume a dispersion of 1, and are given for
    comparison with other programs.

    Attributes
    ----------
    differ : bool
        Whether `corrected_p_value` is below 0.05.
    verdict : str
        The conclusion, in words.
    can_tell : bool
        False if these data could not have shown a difference.
    corrected_p_value : float
        The P value of the test that allows for the scatter in the data.
    method : str
        Which test that is: "robust score test", "F test", or "none" if none could be made.
    corrected_differences : tuple of Difference
        Each group's differences from the reference group, with robust SEs and Welch's t.
    differing : tuple of str
        The parameters that clearly differ from the reference group's, after Bonferroni's
        correction for the number of groups. It is empty unless the groups differ.
    reference : str
        The first group, from which differences are measured.
    fits : dict of str to Fit
        Each group's own fit, by the name of the group.
    statistic : float
        Twice the gain in log-likelihood from giving each group its own curve.
    degrees_of_freedom : int
        The number of parameters that this adds.
    p_value : float
        The P value of the likelihood-ratio test, or of the F test under a normal or lognormal
        likelihood.
    differences : tuple of Difference
        The differences from the reference group, with plain SEs and Wald intervals.
    dispersion : float
        Pearson's χ² per degree of freedom around the groups' own curves. It is 1 under a normal or
        lognormal likelihood.
    overdispersed : bool
        Whether the dispersion is both above 1.2 and significantly above 1.

    Examples
    --------
    >>> from model import compare_groups, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 10, 20, 40, 80] * 4,
    ...     "eaten": [3, 6, 10, 14, 17, 4, 7, 12, 16, 19, 3, 5, 7, 8, 9, 3, 6, 8, 9, 10],
    ...     "group": ["adult"] * 10 + ["young"] * 10,
    ... }
    >>> comparison = compare_groups(read_trials(columns, replaced=False, duration=1))
    >>> comparison.reference, comparison.differ, comparison.method
    ('adult', True, 'robust score test')
    """

    reference: str
    statistic: float
    degrees_of_freedom: int
    p_value: float
    differences: tuple[Difference, ...]
    dispersion: float
    overdispersed: bool
    corrected_p_value: float
    corrected_differences: tuple[Difference, ...]
    method: str
    can_tell: bool
    differing: tuple[str, ...]
    verdict: str
    fits: dict[str, Fit] = field(repr=False)

    @property
    def differ(self) -> bool:
        """Whether the groups differ at the 5% level, by the test that allows for the scatter."""
        return self.corrected_p_value < SIGNIFICANT

    def to_dict(self) -> Columns:
        """Return each group's estimates, and their corrected differences from the first group's.

        Returns
        -------
        dict of str to list
            Columns for `pandas.DataFrame`, with a row for each group and parameter: "group", "n"
            (arenas), "parameter", "estimate", "robust_se", "difference", "low", "high" and
            "p_value". The last four are NaN for the reference group.

        Examples
        --------
        >>> from model import compare_groups, read_trials
        >>> columns = {  # made-up counts
        ...     "offered": [5, 10, 20, 40, 80] * 4,
        ...     "eaten": [3, 6, 10, 14, 17, 4, 7, 12, 16, 19, 3, 5, 7, 8, 9, 3, 6, 8, 9, 10],
        ...     "group": ["adult"] * 10 + ["young"] * 10,
        ... }
        >>> table = compare_groups(read_trials(columns, replaced=False, duration=1)).to_dict()
        >>> [round(value, 3) for value in table["difference"]]
        [nan, nan, -0.033, 0.05]
        """
        differences = {(each.group, each.parameter): each for each in self.corrected_differences}
        none = Difference("", "", nan, nan, nan, nan, nan)
        return columns_of(
            {
                "group": group,
                "n": fit.arenas,
                "parameter": name,
                "estimate": value,
                "robust_se": fit.robust_standard_errors[name],
                "difference": (difference := differences.get((group, name), none)).estimate,
                "low": difference.low,
                "high": difference.high,
                "p_value": difference.p_value,
            }
            for group, fit in self.fits.items()
            for name, value in fit.parameters.items()
        )

    def _heading(self) -> str:
        return self.verdict


def groups_to_compare(
    trials: Trials, usable: np.typing.NDArray[np.bool_] | bool = True
) -> list[str]:
    """Return the groups with any prey on offer in a usable row, if there are two or more."""
    rows = zip(trials.group or (), (trials.has_prey & usable).tolist(), strict=False)
    names = list(dict.fromkeys(name for name, is_fitted in rows if is_fitted))
    return names if len(names) > 1 else []


def groups_in(trials: Trials, fit: Fit) -> list[str]:
    """Return the groups whose rows were used in a fit to all trials, if there are two or more."""
    return groups_to_compare(trials, has_values(trials, fit.covariates.values()))


def group_part(trials: Trials, group: str) -> Trials:
    """Return one group's trials, with the controls from which its own mortality is estimated."""
    return replace(trials.only(group), controls=trials.controls_of(group))


def fit_group(trials: Trials, group: str, pooled: Fit) -> Fit:
    """Fit one group with the same model and options as the `pooled` fit to all groups.

    An extra or a slope that this group's rows cannot estimate is held at its pooled value.
    """
    part, curve = group_part(trials, group), pooled.curve
    rows = part.has_prey & has_values(part, pooled.covariates.values())
    held = [name for name in NEEDS if name in curve.parameters and not can_estimate(part, name)]
    for name, (owner, term) in curve.slopes.items():
        covariate = pooled.covariates[term]
        levels = len(np.unique(column_of(part, covariate.column)[rows]))
        if owner in held or levels <= covariate.power:
            held.append(name)
    values = {name: pooled.parameters[name] for name in held}
    return estimate(part, pooled.model, curve, pooled.likelihood, values, pooled.covariates)


def _membership(trials: Trials, surface: Surface, groups: list[str]) -> Floats:
    """Return the share of each fitted row (rows) that belongs to each group (columns).

    A trial belongs wholly to one group. A control is divided equally among the groups that it
    serves, which may be none.
    """
    places = [trials.groups.index(name) for name in groups]
    members = trials.group_numbers[surface.used, None] == places
    if surface.parts[1:]:
        members = np.vstack([members, trials.served[surface.parts[1][1]][:, places]])
    return np.asarray(members / np.maximum(members.sum(axis=1, keepdims=True), 1))


def _score_test(surface: Surface, point: Floats, members: Floats, fits: list[Fit]) -> Test:
    """Make the score test of a slope on each group's indicator, at the pooled fit's `point`.

    There is a slope for each parameter that the group's own fit estimates. `members` comes from
    `_membership`.
    """
    if not surface.eaten.any():
        return Test(1.0, 0, "none")
    regression, strata = regression_at(surface, point), surface.cell
    names = {place: name for name, place in surface.model.places.items()}
    own = [[names[place] not in fit.held for place in surface.free] for fit in fits]
    groups, columns = np.array(own).nonzero()
    if len(strata) * len(groups) > MOST_ENTRIES:
        random = np.random.default_rng(0)
        kept = random.choice(len(strata), MOST_ENTRIES // len(groups), replace=False)
        regression, strata, members = regression.rows(kept), strata[kept], members[kept]
    added = regression.jacobian[:, columns] * members[:, groups]
    return regression.test(added, strata, members.argmax(axis=1))


def _own_curves(
    trials: Trials, surface: Surface, point: Floats, members: Floats, fits: Mapping[str, Fit]
) -> tuple[float, float]:
    """Return the log-likelihood and Pearson's χ² of all rows, each under its group's own fit.

    A control that serves several groups contributes the mean over their fits. One that serves no
    group is evaluated under the pooled fit, which is at `point`.
    """
    link = surface.links(point)
    rest = 1 - members.sum(axis=1)
    likelihood = rest @ surface.log_likelihoods(link)
    chi_square = rest @ surface.residuals(link) ** 2
    for shares, (group, fit) in zip(members.T, fits.items(), strict=True):
        shares, scale = shares[shares > 0], (fit.sigma / surface.sigma) ** 2
        if (shares == 1).all():
            likelihood += fit.log_likelihood
            chi_square += scale * fit.chi_square
        else:
            own = fit.surface(group_part(trials, group))
            link = own.links(own.point_at(fit.parameters))
            likelihood += shares @ own.log_likelihoods(link)
            chi_square += scale * shares @ own.residuals(link) ** 2
    return float(likelihood), float(chi_square)


def compare_fits(trials: Trials, pooled: Fit, by_group: Mapping[str, Fit]) -> GroupComparison:
    """Compare a fit to all trials with fits of the same model to each of their groups."""
    fits = list(by_group.values())
    if len(fits) < 2:
        raise ValueError(f"by_group holds {len(fits)} groups: use at least 2")
    if {(fit.model, fit.likelihood) for fit in fits} != {(pooled.model, pooled.likelihood)}:
        raise ValueError(f"by_group holds other kinds of fit: use {pooled.model} for each")
    if set(by_group) != set(groups := groups_in(trials, pooled)):
        raise ValueError(f"by_group holds {list(by_group)!r:.60}: use {groups!r:.60}")
    surface = pooled.surface(trials)
    point, members = surface.point_at(pooled.parameters), _membership(trials, surface, [*by_group])
    likelihood, chi_square = _own_curves(trials, surface, point, members, by_group)

    estimated = [fit.observations - fit.degrees_of_freedom for fit in fits]
    # Controls that serve no group need one more parameter, for their mortality.
    ungrouped = int(not members.any(axis=1).all())
    added = max(sum(estimated) + ungrouped - surface.count, 1)
    used_up = sum(min(count, fit.observations) for count, fit in zip(estimated, fits, strict=True))
    freedom = max(pooled.observations - used_up - ungrouped, 0)
    statistic = max(2 * (likelihood - pooled.log_likelihood), 0.0)
    dispersion, overdispersed = chi_square / (freedom or nan), is_overdispersed(chi_square, freedom)
    p_value, wald_freedom = float(chdtrc(added, statistic)), np.inf
    if pooled.likelihood in UNITLESS:  # an F test, with one variance for all groups
        ratio = max(pooled.chi_square / max(chi_square, 1e-18), 1.0)
        statistic, dispersion, overdispersed = pooled.observations * log(ratio), 1.0, False
        p_value = float(fdtrc(added, freedom, (ratio - 1) * freedom / added)) if freedom else 1.0
        wald_freedom = freedom or np.inf

    test = _score_test(surface, point, members, fits)
    why_inconclusive = (
        "" if test.p_value < SIGNIFICANT else _why_inconclusive(test, pooled, fits, dispersion)
    )
    corrected = _differences(by_group, None)
    clear = _clearly_differing(corrected) if test.p_value < SIGNIFICANT else ()
    return GroupComparison(
        reference=next(iter(by_group)),
        statistic=statistic,
        degrees_of_freedom=added,
        p_value=p_value,
        differences=_differences(by_group, wald_freedom),
        dispersion=dispersion,
        overdispersed=overdispersed,
        corrected_p_value=test.p_value,
        corrected_differences=corrected,
        method=test.method,
        can_tell=not why_inconclusive,
        differing=clear,
        verdict=why_inconclusive
        or _verdict(test, [pooled, *fits], where_they_differ(pooled, clear)),
        fits=dict(by_group),
    )


def _why_inconclusive(test: Test, pooled: Fit, fits: list[Fit], dispersion: float) -> str:
    """Return why a test that found no difference could not have found one, or else ""."""
    if 0 < pooled.individuals < FEW_INDIVIDUALS * test.terms:
        return f"{pooled.individuals} predators are too few to tell whether the groups differ."
    if test.method == "none":
        return "These trials are too few, or too alike, to tell whether the groups differ."
    if dispersion > MOST_DISPERSION and not all(fit.smooth for fit in fits):
        return "This model fits too badly to compare the groups: choose another."
    return ""


def _clearly_differing(differences: tuple[Difference, ...]) -> tuple[str, ...]:
    """Return the parameters that differ, with Bonferroni's correction for the number of groups."""
    others = len({each.group for each in differences})
    clear = (each.parameter for each in differences if each.p_value * others < SIGNIFICANT)
    return tuple(dict.fromkeys(clear))


def where_they_differ(pooled: Fit, clear: tuple[str, ...]) -> str:
    """Return a sentence on the parameters that clearly differ, if any do."""
    names = listed([in_words(pooled.curve, name) for name in clear])
    if clear and {split_slope(name)[0] for name in clear} == {"mortality"}:
        return f"The only clear difference is in {names}, and not in predation."
    return f"The difference is clear in {names}." if clear else ""


def _verdict(test: Test, fits: Iterable[Fit], where: str) -> str:
    verdict = (
        "The groups differ: a curve for each fits better than one curve for all"
        if test.p_value < SIGNIFICANT
        else "The data show no difference: one curve for all groups fits about as well"
    )
    verdict = f"{verdict} ({p_phrase(test.p_value)}). {where}".strip()
    if test.p_value < SIGNIFICANT and not test.is_matched:
        verdict += " No two groups had like arenas, so this rests on the shape of the curve."
    if any(fit.unidentified or not fit.smooth for fit in fits):
        verdict += " Take this as rough: not every one of these fits is well determined."
    return verdict


def _differences(fits: Mapping[str, Fit], freedom: float | None) -> tuple[Difference, ...]:
    """Return the Wald difference in each parameter between each group and the first.

    If `freedom` is given, the plain SEs are used, with Student's t on that many degrees of freedom.
    If it is None, the robust SEs are used, with the Welch–Satterthwaite degrees of freedom.
    """
    (_, first), *others = fits.items()
    found = []
    for group, fit in others:
        for name in (name for name in fit.parameters if name not in fit.held + first.held):
            is_identified = name not in fit.unidentified + first.unidentified
            difference = fit.parameters[name] - first.parameters[name] if is_identified else nan
            errors = [
                (each.standard_errors if freedom else each.robust_standard_errors)[name]
                for each in (fit, first)
            ]
            error = hypot(*errors)
            welch = sum(
                (own / (error or nan)) ** 4 / each.error_freedom[name]
                for own, each in zip(errors, (fit, first), strict=True)
            )
            degrees = freedom or 1 / welch
            p_value = 2 * float(stdtr(degrees, -abs(difference) / (error or nan)))
            margin = float(stdtrit(degrees, 0.975)) * error
            found.append(
                Difference(
                    group,
                    name,
                    difference,
                    error,
                    difference - margin,
                    difference + margin,
                    p_value,
                )
            )
    return tuple(found)

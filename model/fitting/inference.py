"""A fit, its intervals, a ranking and a comparison of groups, each in one public call."""

from collections.abc import Iterable, Mapping, Sequence

from model.curves.classic import MODELS, model_named
from model.fitting.estimation import fit_model
from model.fitting.fitted import Fit
from model.fitting.groups import GroupComparison, compare_fits, fit_group, groups_in
from model.fitting.interference import interference_test, with_result
from model.fitting.options import Options, check_trials, checked_options, predators_vary
from model.fitting.ranking import Ranking, rank
from model.fitting.resampling import (
    FEWEST_DRAWS,
    MOST_RESAMPLES,
    Intervals,
    bootstrap,
    check_whole,
    intervals,
)
from model.trials.record import Trials

Covariates = Mapping[str, str | Sequence[str]] | None


def fit_response(
    trials: Trials,
    model: str = "type2",
    *,
    interference: bool = False,
    mortality: bool = False,
    likelihood: str | None = None,
    covariates: Covariates = None,
) -> Fit:
    """Fit a functional response to feeding trials by maximum likelihood.

    No starting values are needed. Where prey were not replaced, the curve is integrated over each
    trial to allow for their depletion.

    Parameters
    ----------
    trials : Trials
        The result of `read_trials`.
    model : str, default "type2"
        A key of `MODELS`: "type1", "type2", "type3", "flexible", "ivlev", "sss" or "square_root".
    interference : bool, default False
        Whether to estimate how much predators in one arena hinder each other. With P predators,
        the attack rate is divided by 1 + interference·(P − 1). The number of predators must vary.
    mortality : bool, default False
        Whether to estimate the rate, per unit of time, at which prey die without a predator. The
        trials must have controls, which are then fitted too.
    likelihood : {None, "lognormal", "normal"}, default None
        With None, the likelihood is binomial where prey were not replaced, Poisson where they were,
        and weighted least squares for means. Choose one of the others for rates or concentrations.
    covariates : mapping, optional
        For each parameter, the terms that act on its logarithm, as in
        ``{"attack_rate": ["temperature", "temperature^2"], "handling_time": ["log(mass)"]}``.
        The term "group" gives each group its own value. The slopes are then among the parameters,
        with names such as "handling_time:log(mass)".

    Returns
    -------
    Fit
        The estimates, their standard errors, and notes on them. They are in the trials' units: an
        attack rate is an area per unit of time, and a handling time is a time.

    Raises
    ------
    ValueError
        If an argument is invalid, or the trials cannot support an option.

    Examples
    --------
    >>> from model import fit_response, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1, time_unit="day", area=20)
    >>> fit = fit_response(trials, "type2")
    >>> round(fit.parameters["attack_rate"], 1)  # cm² per day
    30.3
    >>> round(fit.parameters["handling_time"], 3)  # days
    0.046
    """
    model_named(model)
    extras = {"interference": interference, "mortality": mortality}
    return _fits(trials, [model], checked_options(trials, likelihood, covariates, **extras))[0]


def _fits(trials: Trials, models: list[str], options: Options) -> list[Fit]:
    """Fit some models. If the number of predators varies, add the test of interference to each."""
    fits = {name: fit_model(trials, name, options) for name in models}
    if not (fits and predators_vary(trials)):
        return list(fits.values())
    without = options.switched("interference", False)
    known = fits if without == options else {}
    plain = {name: known.get(name) or fit_model(trials, name, without) for name in MODELS}
    test = interference_test(trials, plain)
    return [with_result(fit, test) for fit in fits.values()]


def rank_models(
    trials: Trials,
    models: Iterable[str] = tuple(MODELS),
    *,
    interference: bool = False,
    mortality: bool = False,
    likelihood: str | None = None,
    covariates: Covariates = None,
) -> Ranking:
    """Fit several models to the same trials, and rank them by AICc.

    If the data are overdispersed, the models are ranked by QAICc instead.

    Parameters
    ----------
    trials : Trials
        The result of `read_trials`.
    models : iterable of str, optional
        Keys of `MODELS`. The default is all seven.
    interference, mortality, likelihood, covariates : optional
        As in `fit_response`. They apply to every model.

    Returns
    -------
    Ranking
        Each model's score, Akaike weight and fit, best first.

    Raises
    ------
    ValueError
        If an argument is invalid, or the trials cannot support an option.

    Examples
    --------
    >>> from model import rank_models, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> ranking = rank_models(trials, ["type1", "type2", "type3"])
    >>> [(row.model, round(row.weight, 2)) for row in ranking.rows]
    [('type2', 0.72), ('type3', 0.28), ('type1', 0.0)]
    """
    extras = {"interference": interference, "mortality": mortality}
    options = checked_options(trials, likelihood, covariates, **extras)
    return rank(_fits(trials, [models] if isinstance(models, str) else list(models), options))


def bootstrap_intervals(
    trials: Trials, fit: Fit, *, resamples: int = 999, seed: int = 1
) -> Intervals:
    """Return a 95% bootstrap interval for each parameter and derived value of a fit.

    Rows are resampled with replacement, or whole predators where the trials name individuals. Means
    with SEs are drawn anew around the curve. The intervals are percentiles of the refitted values,
    widened to allow for a small sample.

    Parameters
    ----------
    trials : Trials
        The trials that were fitted.
    fit : Fit
        The result of `fit_response` for those trials.
    resamples : int, default 999
        The number of resamples, from 99 to 100,000.
    seed : int, default 1
        The seed of the random numbers, 0 or more. The same seed gives the same intervals.

    Returns
    -------
    Intervals
        A dict of (low, high) by name, in the units of the estimates. An end is infinite where
        resamples show no plateau. Both ends are NaN where there is no interval.

    Raises
    ------
    ValueError
        If an argument is invalid, or the fit was made to a different number of rows.

    Examples
    --------
    >>> from model import bootstrap_intervals, fit_response, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> intervals = bootstrap_intervals(trials, fit_response(trials), resamples=999, seed=1)
    >>> [round(end, 3) for end in intervals["handling_time"]]  # days
    [0.034, 0.055]
    """
    check_trials(trials)
    if not isinstance(fit, Fit):
        raise ValueError(f"fit = {fit!r:.60} is not allowed: use the result of fit_response")
    check_whole("resamples", resamples, MOST_RESAMPLES, FEWEST_DRAWS)
    lacks_column = not fit.has_columns_in(trials)
    if lacks_column or len(fit.surface(trials).eaten) != fit.observations:
        raise ValueError(f"fit rests on {fit.observations} rows: use the trials it was fitted to")
    return intervals(trials, fit, bootstrap(trials, fit, seed=seed, start=0, count=resamples))


def compare_groups(
    trials: Trials,
    model: str = "type2",
    *,
    interference: bool = False,
    mortality: bool = False,
    likelihood: str | None = None,
    covariates: Covariates = None,
) -> GroupComparison:
    """Test whether groups differ, by comparing one curve for all with a curve for each.

    Parameters
    ----------
    trials : Trials
        The result of `read_trials`, with two or more groups.
    model : str, default "type2"
        The key in `MODELS` of the curve to fit.
    interference, mortality, likelihood, covariates : optional
        As in `fit_response`. With covariates, each group has its own slopes, and its other
        parameters are those at the covariates' means over all groups.

    Returns
    -------
    GroupComparison
        The test, each group's fit, and each parameter's difference from that of the first group,
        in the trials' units of time and area.

    Raises
    ------
    ValueError
        If there are fewer than two groups, an argument is invalid, or the trials cannot support an
        option.

    Examples
    --------
    >>> from model import compare_groups, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 10, 20, 40, 80] * 4,
    ...     "eaten": [3, 6, 10, 14, 17, 4, 7, 12, 16, 19, 3, 5, 7, 8, 9, 3, 6, 8, 9, 10],
    ...     "group": ["adult"] * 10 + ["young"] * 10,
    ... }
    >>> comparison = compare_groups(read_trials(columns, replaced=False, duration=1), "type2")
    >>> comparison.differ, comparison.differing
    (True, ('handling_time',))
    >>> fits = comparison.fits.items()
    >>> {group: round(fit.parameters["handling_time"], 2) for group, fit in fits}  # days
    {'adult': 0.05, 'young': 0.1}
    """
    extras = {"interference": interference, "mortality": mortality}
    pooled = fit_model(trials, model, checked_options(trials, likelihood, covariates, **extras))
    if not (names := groups_in(trials, pooled)):
        raise ValueError(
            "trials hold fewer than 2 groups: name their column, as in "
            "read_trials(..., columns={'group': 'treatment'})"
        )
    return compare_fits(trials, pooled, {name: fit_group(trials, name, pooled) for name in names})

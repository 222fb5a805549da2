"""Rank fits to the same trials by AICc, or by QAICc where the data are overdispersed."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from math import exp, inf, isnan, nan

from scipy.special import chdtr

from model.fitting.fitted import Fit
from model.fitting.likelihood import UNITLESS
from model.fitting.scatter import NOTABLE, TAIL, is_overdispersed
from model.tabular import Columns, Tabular, columns_of


@dataclass(frozen=True)
class Rank:
    """One model's row in a `Ranking`.

    Attributes
    ----------
    model : str
        The model's key in `MODELS`.
    parameters : int
        The number of estimated parameters, including the variance of a normal or lognormal
        likelihood.
    log_likelihood : float
        The maximised log-likelihood.
    score : float
        AICc or QAICc, as `Ranking.criterion` says. Lower is better. This and the next two values
        are NaN if there are too few rows for this model.
    delta : float
        The score less that of the best model.
    weight : float
        The Akaike weight, from 0 to 1. The weights of the ranked models add up to 1.

    Examples
    --------
    >>> from model import rank_models, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> best = rank_models(trials, ["type1", "type2", "type3"]).rows[0]
    >>> best.model, best.parameters, round(best.score, 1), best.delta
    ('type2', 2, 40.6, 0.0)
    """

    model: str
    parameters: int
    log_likelihood: float
    score: float
    delta: float
    weight: float


@dataclass(frozen=True, repr=False)
class Ranking(Tabular):
    """Models in order of their support by the data. This is the result of `rank_models`.

    Attributes
    ----------
    rows : tuple of Rank
        A row for each model, best first.
    criterion : str
        "AICc", or "QAICc" if the data are overdispersed.
    dispersion : float
        Pearson's χ² per degree of freedom, of the fit with the highest likelihood.
    warning : str
        A remark on the dispersion, or on why the ranking says little. It may be empty.
    fits : dict of str to Fit
        Each model's fit, by its key in `MODELS`, best first.

    Examples
    --------
    >>> from model import rank_models, read_trials
    >>> columns = {  # made-up counts
    ...     "offered": [5, 5, 10, 10, 20, 20, 40, 40, 80, 80],
    ...     "eaten": [3, 4, 6, 7, 10, 12, 14, 16, 17, 19],
    ... }
    >>> trials = read_trials(columns, replaced=False, duration=1)
    >>> ranking = rank_models(trials, ["type1", "type2", "type3"])
    >>> ranking.criterion, list(ranking.fits)
    ('AICc', ['type2', 'type3', 'type1'])
    """

    rows: tuple[Rank, ...]
    criterion: str
    dispersion: float
    warning: str
    fits: dict[str, Fit] = field(repr=False)

    def to_dict(self) -> Columns:
        """Return the ranking as a table.

        Returns
        -------
        dict of str to list
            Columns for `pandas.DataFrame`: one for each attribute of `Rank`, with a row for each
            model, best first.

        Examples
        --------
        >>> from model import rank_models, read_trials
        >>> columns = {"offered": [5, 10, 20, 40, 80], "eaten": [3, 6, 10, 14, 17]}  # made up
        >>> trials = read_trials(columns, replaced=False, duration=1)
        >>> table = rank_models(trials, ["type1", "type2"]).to_dict()
        >>> table["model"], [round(weight, 2) for weight in table["weight"]]
        (['type2', 'type1'], [0.95, 0.05])
        """
        return columns_of(map(asdict, self.rows))

    def _heading(self) -> str:
        return f"Models ranked by {self.criterion}"

    def _remarks(self) -> Iterable[str]:
        return [self.warning]


def rank(fits: Iterable[Fit] | Mapping[str, Fit]) -> Ranking:
    """Rank fits of different models to the same trials (Burnham & Anderson 2002).

    QAICc is used if the fit with the highest likelihood is overdispersed, and that fit's dispersion
    then serves for all models. A model's Akaike weight is proportional to exp(−Δ/2).
    """
    fits = list(fits.values() if isinstance(fits, Mapping) else fits)
    if len({(fit.observations, fit.likelihood) for fit in fits}) != 1:
        raise ValueError("fits cannot be ranked: use one or more fits to the same trials")
    usable = [fit for fit in fits if not isnan(fit.aicc)] or fits
    closest = max(usable, key=lambda fit: (round(fit.log_likelihood, 4), fit.degrees_of_freedom))
    quasi = closest.degrees_of_freedom > 2 and is_overdispersed(
        closest.chi_square, closest.degrees_of_freedom
    )
    scores = [fit.criterion(closest.dispersion if quasi else None) for fit in fits]
    known = [score for score in scores if not isnan(score)]
    best = min(known, default=nan)
    total = sum(exp((best - score) / 2) for score in known) or nan
    rows = [
        Rank(
            model=fit.model,
            parameters=fit.estimated,
            log_likelihood=fit.log_likelihood,
            score=score,
            delta=score - best,
            weight=exp((best - score) / 2) / total,
        )
        for fit, score in zip(fits, scores, strict=True)
    ]
    rows.sort(key=lambda row: inf if isnan(row.score) else row.score)
    warning = _warning(closest, quasi) if known else "There are too few rows to rank the models."
    by_model = {fit.model: fit for fit in fits}
    ranked = {row.model: by_model[row.model] for row in rows}
    return Ranking(tuple(rows), "QAICc" if quasi else "AICc", closest.dispersion, warning, ranked)


def _warning(fit: Fit, quasi: bool) -> str:
    """Return the ranking's warning, or "". `fit` is the fit with the highest likelihood."""
    if set(fit.curve.own[1:]) <= set(fit.unidentified) and fit.chi_square < 1e-3:
        return "These trials cannot tell the models apart."
    if fit.likelihood in UNITLESS:
        return ""
    scatter = f"than the likelihood ({fit.likelihood}) allows: the dispersion is"
    chi_square, freedom = fit.chi_square, fit.degrees_of_freedom
    if is_overdispersed(chi_square, freedom):
        remedy = "Models are ranked by QAICc" if quasi else "There are too few rows for QAICc"
        return (
            f"The data scatter more {scatter} {fit.dispersion:.3g}, not 1. {remedy}. Intervals and "
            "tests allow for the scatter."
        )
    if NOTABLE * chi_square < freedom and chdtr(freedom, chi_square) < TAIL:
        return (
            f"The data scatter less {scatter} {fit.dispersion:.2g}, not 1. A predator limited by "
            "its gut or by handling feeds more evenly than chance, and averages scatter less than "
            "counts. AICc then leans to the simpler models. Intervals and tests allow for it."
        )
    return ""

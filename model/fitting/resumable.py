"""The whole analysis of one set of trials, computed a short step at a time.

Between steps its state is plain JSON, so a browser can hold it and any server can continue it. The
result does not depend on how the steps are divided among requests.
"""

import hashlib
import time
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from model.arrays import Floats
from model.curves.classic import MODELS
from model.fitting import interference
from model.fitting.covariates import centred, has_values
from model.fitting.estimation import fit_model
from model.fitting.fitted import Fit
from model.fitting.groups import (
    GroupComparison,
    compare_fits,
    fit_group,
    group_part,
    groups_to_compare,
)
from model.fitting.interference import InterferenceTest
from model.fitting.options import Options, predators_vary
from model.fitting.resampling import FEWEST_DRAWS, bootstrap, resamples_per_call
from model.trials.record import Trials

CLOCK_FACTOR = 10  # the most time on the clock for `advance`, as a multiple of its processor time
MOST_RESAMPLED_GROUPS = 6  # more bands than this could not be told apart


@dataclass
class Analysis:
    """An analysis in progress.

    In order, it fits every model to all trials, tests for interference, fits the chosen `model` to
    each group, and bootstraps that model's fit to all trials and its fit to each group.
    """

    trials: Trials
    model: str
    seed: int
    resamples: int
    asked: Options = field(default_factory=Options)
    may_interfere: bool = False  # whether to turn interference on if the test finds it
    test: InterferenceTest | None = None  # made wherever predators vary
    fits: dict[str, Fit] = field(default_factory=dict)
    # The fits without interference that the test needs. They are kept only until it is made.
    plain_fits: dict[str, Fit] = field(default_factory=dict)
    by_group: list[Fit] = field(default_factory=list)
    draws: list[list[float]] = field(default_factory=list)
    group_draws: list[list[list[float]]] = field(default_factory=list)

    @property
    def options(self) -> Options:
        """The options in use: those asked for, and interference if the test turned it on."""
        is_found = self.may_interfere and self.test is not None and self.test.is_found
        return self.asked.switched(interference.NAME, True) if is_found else self.asked

    @property
    def fit(self) -> Fit | None:
        return self.fits.get(self.model)

    @cached_property
    def groups(self) -> list[str]:
        covariates = centred(self.trials, self.asked.slopes).values()
        return groups_to_compare(self.trials, has_values(self.trials, covariates))

    @cached_property
    def resampled_groups(self) -> list[str]:
        return list(self.groups) if len(self.groups) <= MOST_RESAMPLED_GROUPS else []

    @property
    def comparison(self) -> GroupComparison | None:
        if self.fit is None or not 0 < len(self.groups) == len(self.by_group):
            return None
        return self._comparison

    @cached_property
    def _comparison(self) -> GroupComparison:
        by_group = dict(zip(self.groups, self.by_group, strict=True))
        return compare_fits(self.trials, self.fits[self.model], by_group)

    @cached_property
    def _needs_test(self) -> bool:
        return predators_vary(self.trials)

    def draws_of(self, fit: Fit | None) -> Floats | None:
        """Return the resamples of one of the fits, once there are enough for an interval."""
        pairs = [(self.fit, self.draws), *zip(self.by_group, self.group_draws, strict=False)]
        draws = next((draws for each, draws in pairs if each is fit), [])
        return np.array(draws) if len(draws) >= FEWEST_DRAWS else None

    def progress(self) -> tuple[float, str]:
        """Return the share of the work that is done, and what comes next."""
        groups, wanted = len(self.groups), self.resamples * (1 + len(self.resampled_groups))
        drawn = len(self.draws) + sum(map(len, self.group_draws))
        fitted = (len(self.fits) + len(self.by_group)) / (len(MODELS) + groups)
        done = (fitted + drawn / wanted) / 2
        if len(self.fits) < len(MODELS):
            return done, f"Fitting model {len(self.fits) + 1} of {len(MODELS)}"
        if self._needs_test and self.test is None:
            return done, "Testing for interference"
        if len(self.by_group) < groups:
            return done, f"Fitting group {len(self.by_group) + 1} of {groups}"
        return done, f"Resampling: {drawn:,} of {wanted:,}"

    def advance(self, seconds: float) -> None:
        """Take steps until all is done, starting none after `seconds` of processor time.

        On a busy machine, none is started after `CLOCK_FACTOR` times as long on the clock either.
        """
        processor_deadline, clock_deadline = (
            time.thread_time() + seconds,
            time.monotonic() + CLOCK_FACTOR * seconds,
        )
        while (
            time.thread_time() < processor_deadline
            and time.monotonic() < clock_deadline
            and self._step()
        ):
            pass

    def _step(self) -> bool:
        """Take the next step, and return False if none was left."""
        if waiting := [name for name in (self.model, *MODELS) if name not in self.fits]:
            fit = fit_model(self.trials, waiting[0], self.options)
            self.fits[waiting[0]] = interference.with_result(fit, self.test) if self.test else fit
        elif self._needs_test and self.test is None:
            self._test_interference()
        elif len(self.by_group) < len(self.groups):
            group = self.groups[len(self.by_group)]
            self.by_group.append(fit_group(self.trials, group, self.fits[self.model]))
        elif len(self.draws) < self.resamples:
            self._resample(self.trials, self.fits[self.model], self.draws)
        else:
            self.group_draws = self.group_draws or [[] for _ in self.resampled_groups]
            for group, fit, draws in zip(
                self.resampled_groups, self.by_group, self.group_draws, strict=False
            ):
                if len(draws) < self.resamples:
                    self._resample(group_part(self.trials, group), fit, draws)
                    return True
            return False
        return True

    def _test_interference(self) -> None:
        """Fit one model without interference, or make the test once all are fitted.

        If the test turns interference on, the fits are discarded, so that each is made again.
        """
        without = self.asked.switched(interference.NAME, False)
        plain = self.fits if without == self.asked else self.plain_fits
        if waiting := [name for name in MODELS if name not in plain]:
            plain[waiting[0]] = fit_model(self.trials, waiting[0], without)
            return
        in_order = {name: plain[name] for name in MODELS}
        self.test, self.plain_fits = interference.interference_test(self.trials, in_order), {}
        kept = self.fits if self.options == self.asked else {}
        self.fits = {name: interference.with_result(fit, self.test) for name, fit in kept.items()}
        if not kept:
            self._step()  # so that there is always a fit to show

    def _resample(self, trials: Trials, fit: Fit, draws: list[list[float]]) -> None:
        count = min(self.resamples - len(draws), resamples_per_call(trials, fit))
        draws += bootstrap(trials, fit, seed=self.seed, start=len(draws), count=count).tolist()

    def to_json(self) -> dict[str, Any]:
        return {
            "trials": self._digest(),
            "model": self.model,
            "seed": self.seed,
            "test": self.test and list(self.test),
            "plain_fits": [fit.to_json() for fit in self.plain_fits.values()],
            "fits": [fit.to_json() for fit in self.fits.values()],
            "by_group": [fit.to_json() for fit in self.by_group],
            "draws": self.draws,
            "group_draws": self.group_draws,
        }

    def resume(self, saved: dict[str, Any]) -> None:
        """Restore those results of an earlier `to_json` that are valid for the present settings."""
        if saved.get("trials") != self._digest():
            return
        self.test = saved["test"] and InterferenceTest(*saved["test"])
        self.plain_fits = {fit.model: fit for fit in map(Fit.from_json, saved["plain_fits"])}
        self.fits = {fit.model: fit for fit in map(Fit.from_json, saved["fits"])}
        if saved["model"] == self.model:
            self.by_group = [Fit.from_json(fit) for fit in saved["by_group"]]
            if saved["seed"] == self.seed:
                self.draws = list(saved["draws"][: self.resamples])
                self.group_draws = [list(each[: self.resamples]) for each in saved["group_draws"]]

    def _digest(self) -> str:
        """Return a hash of the trials and the options, by which saved results are recognised."""
        digest = hashlib.sha256(repr((self.asked, self.may_interfere)).encode())
        for t in filter(None, (self.trials, self.trials.controls)):
            arrays = [t.offered, t.eaten, t.duration, t.predators, t.area, t.n, t.se]
            arrays += t.covariates.values()
            digest.update(b"".join(b"-" if each is None else each.tobytes() for each in arrays))
            digest.update(repr((t.replaced, t.group, t.individual, t.are_counts)).encode())
        return digest.hexdigest()

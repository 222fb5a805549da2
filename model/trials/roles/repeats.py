"""Find arenas that were counted several times, whose rows are no independent trials."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import pdtr

from model.arrays import Floats, Integers
from model.trials.files.table import Table
from model.trials.messages import quoted
from model.trials.numerals import is_missing, rough_numbers
from model.trials.roles.column_statistics import codes_of
from model.trials.roles.columns import GROUPS, SPREADS
from model.trials.roles.names import names_a_moment, names_a_trait, names_an_arena, names_an_outcome

_TRIED = 3  # columns of labels, and columns of times
_FALLS = 4  # that separate arenas would show; to see none then has a chance of about 2%
_MISCOUNTS = 0.1  # the share of counts that may fall, if separate arenas would fall far more often
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Repeats(NamedTuple):
    label: str  # the column that tells arenas apart, or "" if only the order of the rows does
    moment: str  # the column that tells their counts apart, likewise
    counts: Integers  # of each arena
    earlier: Integers  # the rows that a later count follows
    add_up: bool  # whether each count includes those before it

    def describe(self) -> str:
        """Say how many arenas were counted how often."""
        often = self.counts[self.counts > 1]
        low, high = int(often.min()), int(often.max())
        words = ["twice", *(f"{n} times" for n in ("three", "four", "five", "six"))]
        times = words[low - 2] if low == high < 7 else f"{low} to " * (low < high) + f"{high} times"
        arenas = "1 arena was" if len(often) == 1 else f"{len(often):,} arenas were each"
        by = f"column {quoted(self.label)}" if self.label else "the order of the rows"
        return f"Going by {by}, {arenas} counted {times}"

    def last_of(self, table: Table) -> Table:
        """Return the table without the earlier counts."""
        kept = np.setdiff1d(np.arange(len(table.rows)), self.earlier).tolist()
        return replace(
            table, rows=[table.rows[i] for i in kept], lines=[table.lines[i] for i in kept]
        )


def find_repeats(table: Table, columns: Mapping[str, str]) -> Repeats | None:
    """Look for repeated counts, under the arena label if one is chosen, and else under any."""
    if "arena" not in columns and columns.keys() & {"n", *SPREADS}:
        return None
    used = [name for role, name in columns.items() if role != "individual"]
    spare = [n for n in table.header if n not in used and n not in table.made]
    spare = [n for n in spare if not names_an_outcome(n) and len(set(table.sample(n))) > 1]
    moments = [columns["duration"]] if "duration" in columns else []
    moments = [name for name in moments if len(set(table.sample(name))) > 1]
    moments += [name for name in spare if names_a_moment(name)]
    labels = [n for n in spare if n not in moments and not names_a_trait(n)]
    labels = sorted(labels, key=lambda name: not names_an_arena(name))
    labels = [name for name in labels if not table.is_row_numbers(name)][:_TRIED]
    labels = [columns["arena"]] if "arena" in columns else [*labels, ""]
    pairs = [
        (label, moment)
        for label in labels
        for moment in [*moments[:_TRIED], ""]
        if "arena" in columns or _is_worth_trying(table, label, moment)
    ]
    if not pairs:
        return None
    counts = _Counts(table, columns)
    return next((found for pair in pairs for found in counts.repeats(*pair)), None)


def _is_worth_trying(table: Table, label: str, moment: str) -> bool:
    if label:
        return bool(moment) or names_an_arena(label) or not table.is_numeric(label)
    return bool(moment) and 2 * len(set(times := table.sample(moment))) <= min(len(times), 200)


class _Counts:
    """The rows that hold a count, and the conditions that stay the same in an arena."""

    def __init__(self, table: Table, columns: Mapping[str, str]) -> None:
        self.table, self.is_chosen = table, "arena" in columns
        offered = rough_numbers(table.column(columns["offered"]))
        eaten = rough_numbers(table.column(columns.get("eaten") or columns["remaining"]))
        eaten = eaten if "eaten" in columns else offered - eaten
        self.rows = np.flatnonzero(~np.isnan(offered + eaten))
        self.offered, self.eaten = offered[self.rows], eaten[self.rows]
        roles = [role for role in (*GROUPS, "predators", "area") if role in columns]
        self.treatment = _together(0 * self.rows, *(self._codes(columns[r]) for r in roles))
        self.conditions = _together(self.treatment, _ranks(self.offered))

    def _codes(self, name: str) -> Integers:
        return codes_of(self.table.column(name))[self.rows]

    def _times(self, moment: str) -> Integers:
        """Rank the rows in time. Text that is no ISO date is taken in the order of the file."""
        if not moment:
            return self.rows
        cells = self.table.column(moment)
        if self.table.is_numeric(moment):
            return _ranks(np.nan_to_num(rough_numbers(cells), nan=-1))[self.rows]
        if all(map(_ISO_DATE.match, set(cells))):
            return np.unique(cells, return_inverse=True)[1][self.rows]
        return self._codes(moment)

    def repeats(self, label: str, moment: str) -> Iterator[Repeats]:
        """Yield the repeats under one label and one column of times, if the values bear them out.

        A label such as "replicate" may only number separate arenas, and a tank may be used
        again. So most rows must be concerned, and the less the label says, the more the counts
        must show.
        """
        if not len(self.rows):
            return
        times = self._times(moment)
        if label:
            cells = self.table.column(label)
            is_blank = np.array([is_missing(cell) for cell in dict.fromkeys(cells)])
            codes = codes_of(cells)[self.rows]
            labels = np.where(is_blank[codes], len(cells) + self.rows, codes)
        else:
            labels = _turns(_together(self.conditions, times))
        is_named = names_an_arena(label)
        for conditions in (self.conditions, self.treatment)[: 1 + bool(label)]:
            arenas = _together(conditions, labels)
            if is_named or self.is_chosen:  # such labels may start again in each block
                arenas = _together(arenas, _turns(_together(arenas, times)))
            order = np.lexsort((times, arenas))
            follows = np.flatnonzero(np.diff(arenas[order]) == 0)
            before, after = order[follows], order[follows + 1]
            if not len(before) or (times[before] == times[after]).any():
                continue
            counts = np.bincount(arenas)
            gains = self.eaten[after] - self.eaten[before]
            falls, expected = int((gains < 0).sum()), self._falls_apart(times, before, after)
            are_miscounts = falls <= _MISCOUNTS * len(gains) and pdtr(falls, expected) < 0.01
            add_up = bool((gains > 0).any() and (not falls or (moment and are_miscounts)))
            is_most = 3 * counts[counts > 1].sum() >= 2 * len(arenas) and (counts > 1).sum() > 1
            # Each label belongs to one set of conditions, and is more than a code for it.
            is_own = len(counts) == len(np.unique(labels))
            is_finer = len(counts) > conditions.max() + 1
            if conditions is self.treatment:  # each count starts from what the last one left
                left = self.offered[before] - self.eaten[before]
                is_shown, add_up = is_most and np.allclose(left, self.offered[after]), False
            elif self.is_chosen:
                is_shown = True
            elif not add_up:
                is_shown = is_most and is_named and is_own and bool(moment)
            elif moment and (is_named or (is_own and is_finer and bool(label))):
                is_shown = is_most
            elif moment:
                is_shown = is_most and expected >= _FALLS
            else:
                is_shown = is_most and (gains > 0).sum() >= (6 if is_named else 12)
            if is_shown:
                yield Repeats(label, moment, counts, self.rows[before], add_up)

    def _falls_apart(self, times: Integers, before: Integers, after: Integers) -> float:
        """Return how often a count would fall, if it were paired with that of any like arena."""
        steps = _together(self.conditions[before], times[before], times[after])
        ranks = _ranks(self.eaten)
        width = ranks.max() + 1
        later = np.sort(steps * width + ranks[after])
        lower = later.searchsorted(steps * width + ranks[before]) - later.searchsorted(
            steps * width
        )
        return float((lower / np.maximum(np.bincount(steps)[steps] - 1, 1)).sum())


def _ranks(values: Floats | Integers) -> Integers:
    return np.unique(values, return_inverse=True)[1]


def _together(first: Integers, *others: Integers) -> Integers:
    """Number the combinations of some codes from 0."""
    for codes in others:
        first = _ranks(first * (codes.max(initial=0) + 1) + codes)
    return first


def _turns(codes: Integers) -> Integers:
    """Count, for each row, the rows above it that have the same code."""
    order = np.argsort(codes, kind="stable")
    turns = np.empty_like(codes)
    turns[order] = np.arange(len(codes)) - codes[order].searchsorted(codes[order])
    return turns

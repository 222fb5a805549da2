"""Call out a column that has no role, but varies and explains what one curve cannot."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from model.trials.files.table import Table
from model.trials.messages import Caution, listed, quoted
from model.trials.numerals import is_missing
from model.trials.roles.column_statistics import Explained, Misfit, agreement, are_whole, codes_of
from model.trials.roles.columns import (
    COVARIATES,
    GROUPS,
    MAX_GROUPS,
    Guess,
    control_marks,
    eaten_in,
    is_measured,
)
from model.trials.roles.names import (
    Match,
    names_a_control,
    names_a_moment,
    names_a_trait,
    names_an_arena,
    names_an_individual,
    names_an_outcome,
    predator_hint,
    role_of,
)

CHANCE = 0.01  # of calling out any column of a file in which none matters
LEAST_SHARE = 0.05  # of the scatter; in a large file, less can be certain and still not matter
MOST_CALLED = 3
FEWEST_INDIVIDUALS = 4
MANY_LEVELS = 10  # labels that differ, and are this many, are more likely predators than treatments


class Finding(NamedTuple):
    """A note on a column, and the roles that would put it to use. Most are a `Caution`."""

    text: str
    column: str = ""
    roles: tuple[str, ...] = ()


def call_out(table: Table, guess: Guess, spare: Sequence[str], is_guessed: bool) -> list[Finding]:
    """Return what is to be said of the spare columns, the weightiest first.

    `is_guessed` says that the group was not chosen, so that its column may suit another role.
    """
    columns = guess.columns
    labels = [columns[role] for role in GROUPS if role in columns]
    controls = [found for name in (*labels, *spare) if (found := _controls(table, columns, name))]
    crowded = [found for name in spare if (found := _too_many_groups(table, name))]
    reused = [found for name in spare if (found := _individuals(table, columns, name))]
    known = controls[:1] + crowded[:1] + reused[:1]
    told = {finding.column for finding in controls[:1] + reused[:1]}
    echoes = _parts_of_counts(table, columns, spare)
    varying = [n for n in spare if n not in told | echoes and _could_explain(table, columns, n)]
    judged = []
    if varying and (misfit := _misfit(table, guess, labels)):
        judged = [_judge(table, columns, name, misfit, CHANCE / len(varying)) for name in varying]
    ranked = sorted(filter(None, judged), key=lambda each: each[0].chance)
    called = [*known, *(finding for _, finding in ranked[:MOST_CALLED])]
    traits = [name for name in varying if is_measured(table, name)]
    traits += [name for name in labels if is_guessed and _is_graded(table, name)]
    return [
        *(finding._replace(text=Caution(finding.text)) for finding in called),
        *(_trait(name, labels) for name in traits if name not in {f.column for f in called}),
    ]


def hidden_group(table: Table, guess: Guess, findings: Sequence[Finding]) -> str:
    """Return the column of treatments, if the guessed group only letters or numbers replicates.

    Such labels count up from A or 1, explain nothing, and occur once in each treatment and density.
    """
    name = guess.columns.get("group")
    other = next((f.column for f in findings if f.roles[:1] == ("group",)), "")
    if not (name and other):
        return ""
    cells = [cell.lower() for cell in table.sample(name)]
    count = len(set(cells))
    series = ({str(i + 1) for i in range(count)}, {chr(ord("a") + i) for i in range(count)})
    arenas = set(
        zip(cells, table.sample(other), table.sample(guess.columns["offered"]), strict=True)
    )
    if count < 3 or set(cells) not in series or len(arenas) < len(cells):
        return ""
    misfit = _misfit(table, guess, [other])
    return other if misfit and misfit.by_levels(codes_of(cells)).chance > CHANCE else ""


def _misfit(table: Table, guess: Guess, labels: Sequence[str]) -> Misfit | None:
    """Return the scatter that the settings, the covariates and these groups leave unexplained."""
    columns = guess.columns
    settings = [
        table.numbers(columns[r]) for r in ("duration", "predators", "area") if r in columns
    ]
    for values in map(table.numbers, guess.covariates):  # a setting acts through its logarithm
        is_positive = not (values <= 0).any()
        settings.append(values if is_positive else np.exp(values / (1 + np.nanmax(np.abs(values)))))
    if name := columns.get("control"):  # a setting of 0 leaves its row out
        settings.append(np.where(control_marks(table.sample(name), name), 0.0, 1.0))
    cells = [_folded(table.sample(name)) for name in labels]
    groups = codes_of(list(zip(*cells, strict=True))) if labels else None
    if groups is not None and groups.max() > 2 * MAX_GROUPS:  # which the next step refuses
        return None
    eaten = eaten_in(table, columns)
    assert eaten is not None
    return Misfit(table.numbers(columns["offered"]), eaten, settings, groups)


def _individuals(table: Table, columns: Mapping[str, str], name: str) -> Finding | None:
    """Find the labels of predators that were each used in several trials."""
    if "individual" in columns or not names_an_individual(name):
        return None
    cells = [cell for cell in table.column(name) if not is_missing(cell)]
    if not FEWEST_INDIVIDUALS <= (count := len(set(cells))) <= len(cells) / 1.5:
        return None
    return Finding(
        f"Column {quoted(name)} has {count:,} labels for {len(cells):,} rows. If each is one "
        "predator, her trials are not independent, and intervals are too narrow: choose it as the "
        "individual.",
        name,
        ("individual",),
    )


def _is_graded(table: Table, name: str) -> bool:
    return names_a_trait(name) and table.is_numeric(name) and len(set(table.sample(name))) > 2


def _trait(name: str, labels: Sequence[str]) -> Finding:
    state = "makes the groups" if name in labels else "was not used"
    return Finding(f"Column {quoted(name)} {state}. It can be a covariate.", name, (COVARIATES,))


def _parts_of_counts(table: Table, columns: Mapping[str, str], spare: Sequence[str]) -> set[str]:
    """Return the columns that are a copy or a part of the prey eaten or left, and so no cause."""
    offered, eaten = table.numbers(columns["offered"]), eaten_in(table, columns)
    assert eaten is not None
    names = [n for n in spare if table.is_numeric(n) and not (names_a_trait(n) or predator_hint(n))]
    values = {name: np.nan_to_num(table.numbers(name)) for name in names}
    with np.errstate(all="ignore"):
        copies = (eaten, offered - eaten, eaten / np.where(offered > 0, offered, np.nan))
    found = {n for n in names if any(abs(agreement(values[n], c)) > 0.97 for c in copies)}
    for whole in (eaten, offered - eaten):
        parts = [n for n in names if not (values[n] > whole).any()]
        for pair in combinations(parts[:20], 2):
            if not (np.abs(values[pair[0]] + values[pair[1]] - whole) > 1e-9).any():
                found.update(pair)
        if whole is eaten:  # unlike a treatment, a part of the catch grows with the prey offered
            found.update(n for n in parts if agreement(values[n], offered) > 0.2)
    return found


def _folded(cells: list[str]) -> list[str]:
    """Spell alike what `convert_groups` would join."""
    return [cell.casefold() if len(cell) > 2 else cell for cell in cells]


def _controls(table: Table, columns: Mapping[str, str], name: str) -> Finding | None:
    """Find controls that no 0 predators mark.

    The control of a pesticide has a predator, so a label is believed only if fewer prey died.
    """
    cells = table.sample(name)
    if not _has_levels(table, name) or not (marked := control_marks(cells, name)).any():
        if names_a_control(name) and table.is_numeric(name) and name not in columns.values():
            return Finding(
                f"Column {quoted(name)} was not used. If it holds controls, give each a row of "
                "its own, with 0 in a column of predators.",
                name,
            )
        return None
    offered, eaten = table.numbers(columns["offered"]), eaten_in(table, columns)
    assert eaten is not None
    is_counted = (offered > 0) & (eaten >= 0)
    idle, others = marked & is_counted, ~marked & is_counted
    if "predators" in columns:
        idle &= np.isnan(table.numbers(columns["predators"]))
    if "control" in columns or not (idle.any() and others.any()):
        return None
    few, many = (eaten[rows].sum() / offered[rows].sum() for rows in (idle, others))
    if few >= many:
        return None
    label = quoted(cells[int(idle.argmax())])
    return Finding(
        f"Rows with {label} in column {quoted(name)} were not taken as controls, although fewer "
        f"of their prey died ({few:.0%} against {many:.0%}). If they had no predator, choose the "
        "column as the mark of controls.",
        name,
        ("control", *["group"] * (name not in columns.values() and GROUPS[-1] not in columns)),
    )


def _too_many_groups(table: Table, name: str) -> Finding | None:
    role, match = role_of(name) or ("", Match.DOUBTFUL)
    if role != "group" or (match == Match.DOUBTFUL and table.is_numeric(name)):
        return None
    levels = sum(not is_missing(level) for level in set(table.column(name)))
    if levels <= MAX_GROUPS:
        return None
    return Finding(
        f"Column {quoted(name)} has {levels:,} groups, and at most {MAX_GROUPS} can be compared, "
        "so they were pooled. To compare them, split the file.",
        name,
    )


def _has_levels(table: Table, name: str) -> bool:
    cells = table.sample(name)
    return len(set(_folded(cells))) <= min(max(len(cells) / 3, 2), MAX_GROUPS)


def _could_explain(table: Table, columns: Mapping[str, str], name: str) -> bool:
    """Results of the trial explain nothing, and nor does a mere code for the density."""
    cells = table.sample(name)
    if len(set(cells)) < 2 or (names_an_outcome(name) and table.is_numeric(name)):
        return False
    if not _has_levels(table, name):
        is_label = table.is_row_numbers(name) or names_an_arena(name) or names_a_moment(name)
        return table.is_numeric(name) and not is_label
    offered, eaten = table.numbers(columns["offered"]), eaten_in(table, columns)
    assert eaten is not None
    for known in (offered, eaten, offered - eaten, eaten > 0, eaten == offered):
        values = np.nan_to_num(known, nan=-1).tolist()
        # Values that hardly repeat would seem to settle any column.
        is_telling = known is offered or 2 * len(set(values)) <= len(values)
        if is_telling and len(set(zip(values, cells, strict=True))) == len(set(values)):
            return known is offered and predator_hint(name) is not None
    return True


def _judge(
    table: Table, columns: Mapping[str, str], name: str, misfit: Misfit, chance: float
) -> tuple[Explained, Finding] | None:
    def matters(explained: Explained) -> bool:
        return explained.chance < chance and explained.share >= LEAST_SHARE

    def share(explained: Explained) -> str:
        return f"explains {min(explained.share, 0.99):.0%} of the scatter about the curve"

    start, cells = f"Column {quoted(name)} was not used", table.sample(name)
    has_levels = _has_levels(table, name)
    is_full = GROUPS[-1] in columns
    as_group = () if is_full or not has_levels or is_measured(table, name) else ("group",)
    group = "another group column" if "group" in columns else "the group"
    as_covariate = (COVARIATES,) if table.is_numeric(name) and len(set(cells)) > 2 else ()
    trend = misfit.by_trend(table.numbers(name)) if table.is_numeric(name) else Explained()
    rises = trend.rises and matters(trend)
    if role := _setting(table, columns, name, rises):
        meaning, choice = {
            "predators": ("counts predators", "their number"),
            "duration": ("tells how long a trial lasted", "the duration"),
        }[role]
        text = f"{start}, but more prey were eaten where it is higher: it {share(trend)}."
        text = text if rises else f"{start}, although it varies."
        text += f" If it {meaning}, choose it as {choice}"
        text += f"; if it is a treatment, as {group}." if as_group else "."
        return trend, Finding(text, name, (role, *as_group))
    if (
        has_levels
        and not is_measured(table, name)
        and matters(levels := misfit.by_levels(codes_of(_folded(cells))))
    ):
        names = listed(
            [quoted(cell) if cell else "blanks" for cell in dict.fromkeys(cells)], most=4
        )
        text = f"{start}, so {names} were pooled. They differ: the column {share(levels)}."
        text += f" Choose it as {group}." if as_group else ""
        roles = (*as_group, *(as_covariate if matters(trend) else ()))
        if len(set(cells)) >= MANY_LEVELS and "individual" not in columns:
            text += " If each label is one predator, choose it as the individual."
            roles += ("individual",)
        return levels, Finding(text, name, roles)
    if matters(trend):
        more = "more" if trend.rises else "fewer"
        text = f"{start}, but {more} prey were eaten where it is higher: it {share(trend)}."
        text += " Choose it as a covariate." if as_covariate else ""
        return trend, Finding(text, name, (*as_covariate, *as_group))
    return None


def _setting(table: Table, columns: Mapping[str, str], name: str, rises: bool) -> str:
    """Return the role that a column of numbers may have, if its name or its values suggest one."""
    values = table.numbers(name)
    if not table.is_numeric(name) or np.isnan(values).all() or table.is_row_numbers(name):
        return ""
    role = (role_of(name) or ("",))[0]
    if names_a_moment(name) and predator_hint(name) is None:
        return "duration" * (rises and "duration" not in columns and bool(np.nanmin(values) > 0))
    if "predators" in columns or not are_whole(values):
        return ""
    if role == "predators" or predator_hint(name):
        return "predators" * (rises or _has_levels(table, name))
    is_other = bool(role) or names_a_trait(name) or names_an_arena(name)
    least, most = np.nanmin(values), np.nanmax(values)
    return "predators" * bool(
        rises and not is_other and _has_levels(table, name) and (least <= 5 or most >= 2 * least)
    )

"""Find columns that have no role but may matter, and tell the user how each could be used.

Some are recognised by their names and labels: marks of controls, labels of individual predators,
and columns with too many groups. The rest are tested for an effect on the prey eaten, against the
`BaselineCurve` of `column_statistics`.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from model.trials.files.table import Table
from model.trials.labels import spelling_key
from model.trials.messages import Caution, listed, quoted
from model.trials.numerals import is_missing
from model.trials.roles.column_statistics import (
    BaselineCurve,
    ColumnEffect,
    are_whole,
    codes_of,
    rank_correlation,
)
from model.trials.roles.columns import (
    COVARIATES,
    GROUPS,
    MAX_GROUPS,
    Guess,
    control_marks,
    eaten_in,
    is_continuous_trait,
)
from model.trials.roles.names import (
    Match,
    names_a_control,
    names_a_time,
    names_a_trait,
    names_an_arena,
    names_an_individual,
    names_an_outcome,
    predator_hint,
    role_of,
)

# The probability of reporting any column in a file where none has an effect. It is divided among
# the columns that are tested (the Bonferroni correction).
SIGNIFICANCE_LEVEL = 0.01
# A column must explain this share of the scatter about the curve. In a large file, a smaller effect
# can be significant and still not matter.
MIN_SHARE_EXPLAINED = 0.05
MAX_REPORTED = 3  # of the columns with a significant effect
MIN_INDIVIDUALS = 4
# A column with an effect and at least this many labels is more likely to name predators than
# treatments.
MANY_LEVELS = 10


class Finding(NamedTuple):
    """A note on a column, and the roles that would put it to use. Most are a `Caution`."""

    text: str
    column: str = ""
    roles: tuple[str, ...] = ()


def examine_unused(
    table: Table, guess: Guess, unused: Sequence[str], is_guessed: bool
) -> list[Finding]:
    """Return the findings on the `unused` columns, the most important first.

    `is_guessed` says that the user did not choose the group, so its column may suit another role.
    """
    columns = guess.columns
    group_columns = [columns[role] for role in GROUPS if role in columns]
    controls = [
        found for name in (*group_columns, *unused) if (found := _controls(table, columns, name))
    ]
    too_many_groups = [found for name in unused if (found := _too_many_groups(table, name))]
    individuals = [found for name in unused if (found := _individuals(table, columns, name))]
    recognised = controls[:1] + too_many_groups[:1] + individuals[:1]
    reported = {finding.column for finding in controls[:1] + individuals[:1]}
    derived = _derived_from_counts(table, columns, unused)
    varying = [
        n for n in unused if n not in reported | derived and _could_explain(table, columns, n)
    ]
    tested = []
    if varying and (baseline := _fit_baseline(table, guess, group_columns)):
        tested = [
            _test_column(table, columns, name, baseline, SIGNIFICANCE_LEVEL / len(varying))
            for name in varying
        ]
    ranked = sorted(filter(None, tested), key=lambda each: each[0].p_value)
    cautions = [*recognised, *(finding for _, finding in ranked[:MAX_REPORTED])]
    traits = [name for name in varying if is_continuous_trait(table, name)]
    traits += [name for name in group_columns if is_guessed and _is_graded(table, name)]
    return [
        *(finding._replace(text=Caution(finding.text)) for finding in cautions),
        *(
            _covariate_finding(name, group_columns)
            for name in traits
            if name not in {f.column for f in cautions}
        ),
    ]


def better_group_column(table: Table, guess: Guess, findings: Sequence[Finding]) -> str:
    """Return the column of treatments if the guessed group only labels replicates, or else "".

    Labels of replicates count up from A or 1, have no significant effect, and occur only once for
    each treatment and density.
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
    baseline = _fit_baseline(table, guess, [other])
    return (
        other
        if baseline and baseline.effect_of_levels(codes_of(cells)).p_value > SIGNIFICANCE_LEVEL
        else ""
    )


def _fit_baseline(table: Table, guess: Guess, group_columns: Sequence[str]) -> BaselineCurve | None:
    """Fit the baseline curve, with the settings, the covariates and the groups in these columns.

    The result is None if there are far too many groups.
    """
    columns = guess.columns
    settings = [
        table.numbers(columns[r]) for r in ("duration", "predators", "area") if r in columns
    ]
    # The curve takes the logarithm of each setting, so a covariate that is not always positive is
    # scaled and exponentiated first.
    for values in map(table.numbers, guess.covariates):
        is_positive = not (values <= 0).any()
        settings.append(values if is_positive else np.exp(values / (1 + np.nanmax(np.abs(values)))))
    if name := columns.get("control"):  # a setting of 0 leaves its row out
        settings.append(np.where(control_marks(table.sample(name), name), 0.0, 1.0))
    cells = [_spelling_keys(table.sample(name)) for name in group_columns]
    groups = codes_of(list(zip(*cells, strict=True))) if group_columns else None
    if groups is not None and groups.max() > 2 * MAX_GROUPS:  # `convert_groups` will refuse so many
        return None
    eaten = eaten_in(table, columns)
    assert eaten is not None
    return BaselineCurve(table.numbers(columns["offered"]), eaten, settings, groups)


def _individuals(table: Table, columns: Mapping[str, str], name: str) -> Finding | None:
    """Find the labels of predators that were each used in several trials."""
    if "individual" in columns or not names_an_individual(name):
        return None
    cells = [cell for cell in table.column(name) if not is_missing(cell)]
    if not MIN_INDIVIDUALS <= (count := len(set(cells))) <= len(cells) / 1.5:
        return None
    return Finding(
        f"Column {quoted(name)} has {count:,} labels for {len(cells):,} rows. If each is one "
        "predator, her trials are not independent, and intervals are too narrow: choose it as the "
        "individual.",
        name,
        ("individual",),
    )


def _is_graded(table: Table, name: str) -> bool:
    """Tell whether a column is a numeric trait with more than two values."""
    return names_a_trait(name) and table.is_numeric(name) and len(set(table.sample(name))) > 2


def _covariate_finding(name: str, group_columns: Sequence[str]) -> Finding:
    """Return the finding that a numeric trait could be used as a covariate."""
    state = "makes the groups" if name in group_columns else "was not used"
    return Finding(f"Column {quoted(name)} {state}. It can be a covariate.", name, (COVARIATES,))


def _derived_from_counts(
    table: Table, columns: Mapping[str, str], unused: Sequence[str]
) -> set[str]:
    """Return the columns that are derived from the prey eaten or left, and so cannot be causes.

    These are columns whose rank correlation with the prey eaten, the prey left or the proportion
    eaten is beyond ±0.97, pairs of columns that add up to the prey eaten or left, and columns that
    never exceed the prey eaten and that rise with the prey offered.
    """
    offered, eaten = table.numbers(columns["offered"]), eaten_in(table, columns)
    assert eaten is not None
    names = [
        n for n in unused if table.is_numeric(n) and not (names_a_trait(n) or predator_hint(n))
    ]
    values = {name: np.nan_to_num(table.numbers(name)) for name in names}
    with np.errstate(all="ignore"):
        copies = (eaten, offered - eaten, eaten / np.where(offered > 0, offered, np.nan))
    found = {n for n in names if any(abs(rank_correlation(values[n], c)) > 0.97 for c in copies)}
    for whole in (eaten, offered - eaten):
        parts = [n for n in names if not (values[n] > whole).any()]
        for pair in combinations(parts[:20], 2):
            if not (np.abs(values[pair[0]] + values[pair[1]] - whole) > 1e-9).any():
                found.update(pair)
        # Unlike a treatment, a part of the prey eaten rises with the prey offered.
        if whole is eaten:
            found.update(n for n in parts if rank_correlation(values[n], offered) > 0.2)
    return found


def _spelling_keys(cells: list[str]) -> list[str]:
    """Return each cell's `spelling_key`, so that labels are the same here as they are in groups."""
    keys = {cell: spelling_key(cell) for cell in set(cells)}
    return [keys[cell] for cell in cells]


def _controls(table: Table, columns: Mapping[str, str], name: str) -> Finding | None:
    """Return a finding if a column seems to mark or hold controls that were not read as such.

    The "control" of a pesticide experiment does have a predator, so such a label is believed only
    if a smaller proportion of the prey died in its rows.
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
    controls, others = marked & is_counted, ~marked & is_counted
    if "predators" in columns:
        controls &= np.isnan(table.numbers(columns["predators"]))
    if "control" in columns or not (controls.any() and others.any()):
        return None
    control_loss, other_loss = (
        eaten[rows].sum() / offered[rows].sum() for rows in (controls, others)
    )
    if control_loss >= other_loss:
        return None
    label = quoted(cells[int(controls.argmax())])
    can_be_group = name not in columns.values() and GROUPS[-1] not in columns
    return Finding(
        f"Rows with {label} in column {quoted(name)} were not taken as controls, although fewer "
        f"of their prey died ({control_loss:.0%} against {other_loss:.0%}). If they had no "
        "predator, choose the column as the mark of controls.",
        name,
        ("control", "group") if can_be_group else ("control",),
    )


def _too_many_groups(table: Table, name: str) -> Finding | None:
    """Return a finding if a column is named as a group but has too many levels to be one."""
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
    """Tell whether a column has few enough distinct values to be a categorical treatment."""
    cells = table.sample(name)
    return len(set(_spelling_keys(cells))) <= min(max(len(cells) / 3, 2), MAX_GROUPS)


def _could_explain(table: Table, columns: Mapping[str, str], name: str) -> bool:
    """Tell whether a column could be a cause of the prey eaten, and so is worth testing.

    A result of the trial could not. Nor could a column that is a function of the prey offered,
    eaten or left, such as a code for the density, except that a column named like a number of
    predators may vary with the density.
    """
    cells = table.sample(name)
    if len(set(cells)) < 2 or (names_an_outcome(name) and table.is_numeric(name)):
        return False
    if not _has_levels(table, name):
        is_label = table.is_row_numbers(name) or names_an_arena(name) or names_a_time(name)
        return table.is_numeric(name) and not is_label
    offered, eaten = table.numbers(columns["offered"]), eaten_in(table, columns)
    assert eaten is not None
    for known in (offered, eaten, offered - eaten, eaten > 0, eaten == offered):
        values = np.nan_to_num(known, nan=-1).tolist()
        # Any column would seem to be a function of values that hardly ever repeat.
        is_informative = known is offered or 2 * len(set(values)) <= len(values)
        if is_informative and len(set(zip(values, cells, strict=True))) == len(set(values)):
            return known is offered and predator_hint(name) is not None
    return True


def _test_column(
    table: Table, columns: Mapping[str, str], name: str, baseline: BaselineCurve, threshold: float
) -> tuple[ColumnEffect, Finding] | None:
    """Test one column, and return its effect and a finding, or None if it does not matter.

    The column is considered as a setting (the number of predators or the duration), then as a
    treatment with levels, and then as a numeric trend. `threshold` is the P value that an effect
    must be below.
    """

    def matters(effect: ColumnEffect) -> bool:
        return effect.p_value < threshold and effect.share >= MIN_SHARE_EXPLAINED

    def share(effect: ColumnEffect) -> str:
        return f"explains {min(effect.share, 0.99):.0%} of the scatter about the curve"

    start, cells = f"Column {quoted(name)} was not used", table.sample(name)
    has_levels = _has_levels(table, name)
    groups_are_full = GROUPS[-1] in columns
    as_group = (
        () if groups_are_full or not has_levels or is_continuous_trait(table, name) else ("group",)
    )
    group = "another group column" if "group" in columns else "the group"
    as_covariate = (COVARIATES,) if table.is_numeric(name) and len(set(cells)) > 2 else ()
    trend = (
        baseline.effect_of_trend(table.numbers(name)) if table.is_numeric(name) else ColumnEffect()
    )
    rises = trend.rises and matters(trend)
    if role := _possible_setting(table, columns, name, rises):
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
        and not is_continuous_trait(table, name)
        and matters(levels := baseline.effect_of_levels(codes_of(_spelling_keys(cells))))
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


def _possible_setting(table: Table, columns: Mapping[str, str], name: str, rises: bool) -> str:
    """Return "duration" or "predators" if a numeric column may have that role, or else "".

    `rises` says whether significantly more prey were eaten at the column's higher values.
    """
    values = table.numbers(name)
    if not table.is_numeric(name) or np.isnan(values).all() or table.is_row_numbers(name):
        return ""
    role = (role_of(name) or ("",))[0]
    if names_a_time(name) and predator_hint(name) is None:
        return "duration" if rises and "duration" not in columns and np.nanmin(values) > 0 else ""
    if "predators" in columns or not are_whole(values):
        return ""
    if role == "predators" or predator_hint(name):
        return "predators" if rises or _has_levels(table, name) else ""
    is_other = bool(role) or names_a_trait(name) or names_an_arena(name)
    least, most = np.nanmin(values), np.nanmax(values)
    if rises and not is_other and _has_levels(table, name) and (least <= 5 or most >= 2 * least):
        return "predators"
    return ""

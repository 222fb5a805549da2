"""Guess which column has which role, and word a question wherever the table is ambiguous."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats
from model.trials.files.table import Table
from model.trials.messages import listed, quoted
from model.trials.numerals import is_missing
from model.trials.record import MAX_COVARIATES
from model.trials.roles.column_statistics import BaselineCurve, are_whole, rank_correlation
from model.trials.roles.names import (
    Match,
    is_of_another_trial,
    marks_a_control,
    names_a_trait,
    predator_hint,
    role_of,
    time_unit_of,
    words_of,
)

ROLES = {
    "offered": "Prey offered",
    "eaten": "Prey eaten",
    "remaining": "Prey remaining",
    "eggs": "Eggs laid",
    "duration": "Duration",
    "predators": "Number of predators",
    "area": "Arena area",
    "group": "Group",
    "se": "SE of prey eaten",
    "sd": "SD of prey eaten",
    "n": "Number of replicates",
    "eggs_se": "SE of eggs laid",
    "eggs_sd": "SD of eggs laid",
    "arena": "Arena label",
    "control": "Mark of controls",
    "individual": "Individual predator",
}
# Covariates are chosen like a role, but they take several columns and are never guessed.
COVARIATES = "covariates"
GROUPS = ("group", "subgroup", "subgroup2")  # the roles of the columns that make the group
LABELS = (*GROUPS, "arena", "control", "individual")  # roles that are read as text
MAX_GROUPS = 50
# A numeric trait with more distinct values than this is offered as a covariate, and is not guessed
# to be the group.
MAX_TRAIT_LEVELS = 8
SPREADS = ("se", "sd", "eggs_se", "eggs_sd")
_SHARING = {"control", "individual"}  # roles whose column may have another role too

Choices = Mapping[str, str | Sequence[str] | None]  # role -> the user's column or columns, or none
Candidates = dict[str, dict[str, Match]]  # role -> column -> how well it matches


@dataclass(frozen=True)
class Guess:
    """The column for each role that is clear, and a question for each that is not."""

    columns: dict[str, str]
    questions: dict[str, str]
    time_unit: str | None  # as the name of the duration column states it
    notes: tuple[str, ...] = ()  # about roles that were decided from a column's values
    doubted: tuple[str, ...] = ()  # the columns that the questions are about
    covariates: tuple[str, ...] = ()

    def chosen(self, role: str) -> list[str]:
        """Return the columns now used as the group or as covariates, or [] for any other role.

        These two roles take several columns, so a new choice is added to this list.
        """
        if role == "group":
            return [self.columns[part] for part in GROUPS if part in self.columns]
        return list(self.covariates) if role == COVARIATES else []

    @property
    def has_counts(self) -> bool:
        """Whether the prey offered are clear, and those eaten or remaining."""
        return "offered" in self.columns and not {"eaten", "remaining"}.isdisjoint(self.columns)


def guess_columns(table: Table, chosen: Choices | None = None) -> Guess:
    """Match columns to roles, first by their names and then by their values.

    `chosen` holds the user's choices, which are always followed. None or "" turns a role off.
    """
    chosen = dict(chosen or {})
    covariates = _checked_covariates(table, chosen.pop(COVARIATES, None))
    settled = _checked_choices(table, chosen)
    for role, name in table.known.items():
        if role not in settled and (role in LABELS or name not in settled.values()):
            settled[role] = name
    columns = {role: name for role, name in settled.items() if name}
    # The column that marks the controls may still name the groups.
    candidates = _candidates(table, {r: name for r, name in columns.items() if r != "control"})
    # For each role that needs a question, the columns to offer as answers.
    doubts: dict[str, list[str]] = {}
    for role in ROLES:
        found = {} if role in settled else candidates[role]
        # A covariate gets one of the other roles as well only if its name is a sure match.
        if role not in ("offered", "eaten", "remaining"):
            found = {n: m for n, m in found.items() if n not in covariates or m == Match.SURE}
        if role == "group":
            found = {n: m for n, m in found.items() if _is_group(table, n, columns.get("offered"))}
        best = max(found.values(), default=None)
        names = [name for name, match in found.items() if match == best]
        if len(names) == 1 and (best != Match.DOUBTFUL or role == "group"):
            columns[role] = names[0]
        elif names:
            doubts[role] = names

    notes = _choose_eaten_or_remaining(table, columns, doubts, settled)
    if "offered" not in settled:
        _check_offered(table, columns, doubts, list(candidates["offered"]))
    if "predators" not in settled | columns | doubts:
        notes += _find_predators(table, columns, doubts, covariates)
    count = "remaining" if settled.get("eaten", "") is None else "eaten"
    needed = ["offered"] if {"eaten", "remaining"} & {*columns, *doubts} else ["offered", count]
    if any(f"{of}sd" in columns and f"{of}se" not in columns for of in ("", "eggs_")):
        needed.append("n")
    for role in needed:
        if role not in columns and role not in doubts:
            doubts[role] = _unused_numeric_columns(table, columns)
    questions = {r: _question(table, r, doubts[r], columns) for r in ROLES if r in doubts}
    unit = time_unit_of(columns["duration"]) if "duration" in columns else None
    doubted = tuple(name for names in doubts.values() for name in names)
    return Guess(columns, questions, unit, tuple(notes), doubted, covariates)


def find_column(table: Table, name: object) -> str | None:
    """Return the column that a user means by a name, as the header spells it."""
    wanted = str(name).strip()
    names = {**table.aliases, **{name: name for name in table.header}}
    names = {alias: name for alias, name in names.items() if name in table.header}
    return names.get(wanted) or {k.casefold(): v for k, v in names.items()}.get(wanted.casefold())


def choices_in(table: Table, chosen: Choices | None) -> Choices:
    """Return the user's choices of prey offered, eaten and remaining that name a column here.

    The other choices may be meant for another sheet.
    """
    counts = {role: (chosen or {}).get(role) for role in ("offered", "eaten", "remaining")}
    return {role: name for role, name in counts.items() if name and find_column(table, name)}


def _find_columns(table: Table, chosen: str | Sequence[str] | None) -> list[str]:
    """Return the columns that a user means by one name or several, or raise ValueError."""
    names = list(chosen) if isinstance(chosen, list | tuple) else [chosen]
    found = []
    for name in (str(name).strip() for name in names if name and str(name).strip()):
        if not (column := find_column(table, name)):
            options = listed([quoted(each) for each in table.header], "or", most=15)
            raise ValueError(f"The file has no column {quoted(name)}: choose {options}.")
        found.append(column)
    return found


def _checked_covariates(table: Table, chosen: str | Sequence[str] | None) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(_find_columns(table, chosen)))
    if len(names) > MAX_COVARIATES:
        raise ValueError(f"Up to {MAX_COVARIATES} covariates can be chosen, and not {len(names)}.")
    for name in (name for name in names if not table.is_numeric(name)):
        raise ValueError(
            f"Column {quoted(name)} does not hold numbers, so it cannot be a covariate. "
            "Choose it as a group."
        )
    return names


def _checked_choices(table: Table, chosen: Choices) -> dict[str, str | None]:
    """Check the user's choices, and return them with each name spelled as in the header."""
    checked: dict[str, str | None] = {}
    for role, value in chosen.items():
        if role not in ROLES:
            roles = ", ".join([*ROLES, COVARIATES])
            raise ValueError(f"A column cannot have the role {role!r:.40}: use {roles}.")
        names, parts = _find_columns(table, value), GROUPS if role == "group" else (role,)
        if len(names) > len(parts):
            most = "up to three columns" if role == "group" else "one column"
            raise ValueError(f"The role {role!r} takes {most}, and not {len(names)}.")
        checked[role] = None
        for part, column in zip(parts, names, strict=False):
            other_roles = [
                r for r, c in checked.items() if c == column and not _SHARING & {r, part}
            ]
            if any((other in LABELS) == (part in LABELS) for other in other_roles):
                raise ValueError(f"Column {quoted(column)} is chosen twice. Give it one role.")
            checked[part] = column
    return checked


def _candidates(table: Table, chosen: dict[str, str]) -> Candidates:
    """Return the columns that could have each role, with how surely each matches.

    The names give a first answer, which is adjusted by each column's contents and by which other
    columns are present. `chosen` holds the roles that are already settled.
    """
    found: Candidates = defaultdict(dict)
    counted = {name for role, name in chosen.items() if role not in LABELS}
    for name in [name for name in table.header if name not in counted]:
        role, match = role_of(name) or ("", Match.DOUBTFUL)
        if role and role != "group" and not table.is_numeric(name):
            if table.is_blank(name) and role not in ("offered", "eaten", "se", "sd"):
                continue
            if match != Match.SURE:  # "time" may be the time of day, and "prey" a species
                match = Match.DOUBTFUL
                if role in ("predators", "offered") and not table.column(name)[0][:1].isdigit():
                    role = "group"
                elif role in ("duration", "area", "n") and not _has_digits(table, name):
                    continue
        # A column that was chosen as the group may also be a setting, such as the number of
        # predators.
        is_setting = role in ("offered", "duration", "predators", "area") and match == Match.SURE
        if role and (name not in chosen.values() or (is_setting and table.is_numeric(name))):
            found[role][name] = match

    for role in ("offered", "eaten", "remaining", "duration"):
        if len(found[role]) > 1:
            found[role] |= {n: Match.DOUBTFUL for n in found[role] if is_of_another_trial(n)}
    eaten = {word for name in [*found["eaten"], chosen.get("eaten", "")] for word in words_of(name)}
    are_means = "mean" in eaten or any(found[role] or role in chosen for role in SPREADS)
    for name in [name for name, match in found["n"].items() if match != Match.SURE]:
        if words_of(name)[0] == "n" and not found["offered"] and "offered" not in chosen:
            found["offered"][name] = Match.DOUBTFUL if are_means else Match.LIKELY
            del found["n"][name]
        elif not are_means:  # it may only number the replicates
            found["n"][name] = Match.DOUBTFUL
    if eaten & {"egg", "eggs"}:  # the prey are eggs, so a bare "eggs" may be those offered
        for name in found["eggs"]:
            if not {"laid", "oviposition", "fecundity"} & set(words_of(name)):
                found["eggs"][name] = Match.DOUBTFUL
    return found


def _has_digits(table: Table, name: str) -> bool:
    return any(character.isdigit() for cell in set(table.sample(name)) for character in cell)


def is_continuous_trait(table: Table, name: str) -> bool:
    """Tell whether a column holds a trait with too many different numbers to make groups."""
    if not (names_a_trait(name) and table.is_numeric(name)):
        return False
    return sum(not is_missing(level) for level in set(table.sample(name))) > MAX_TRAIT_LEVELS


def _is_group(table: Table, name: str, offered: str | None) -> bool:
    """Tell whether a column has a few levels, and is not merely a code for the density."""
    cells = table.column(name)
    levels = set(cells)
    if not 1 < sum(not is_missing(level) for level in levels) <= MAX_GROUPS:
        return False
    if is_continuous_trait(table, name):
        return False
    if offered is None:
        return True
    pairs = set(zip(cells, table.column(offered), strict=True))
    return len(pairs) > len(levels) or len({density for _, density in pairs}) == 1


def _unused_numeric_columns(table: Table, columns: dict[str, str]) -> list[str]:
    """Return the numeric columns that have no role."""
    return [n for n in table.header if n not in columns.values() and table.is_numeric(n)]


def eaten_in(table: Table, columns: Mapping[str, str]) -> Floats | None:
    """Return the prey eaten in the table's sample of rows, or None if no column gives them."""
    if "eaten" in columns:
        return table.numbers(columns["eaten"])
    if "offered" in columns and "remaining" in columns:
        return table.numbers(columns["offered"]) - table.numbers(columns["remaining"])
    return None


def control_marks(cells: Sequence[str], column: str) -> NDArray[np.bool_]:
    """Tell which of a column's cells say that their row is a control."""
    marks = {cell for cell in set(cells) if marks_a_control(cell, column)}
    return np.array([cell in marks for cell in cells], dtype=np.bool_)


def _choose_eaten_or_remaining(
    table: Table,
    columns: dict[str, str],
    doubts: dict[str, list[str]],
    settled: dict[str, str | None],
) -> list[str]:
    """Decide between the prey eaten and the prey remaining, and return any notes on that.

    The prey remaining are preferred to a column of prey eaten that is empty, or that only flags
    rows, as a column "dead" of 0 and 1 may. `columns` and `doubts` are changed in place.
    """
    notes = []
    if "eaten" in doubts and settled.get("remaining"):
        del doubts["eaten"]
    if "remaining" in columns and "eaten" not in settled:
        if "eaten" in columns and table.is_blank(columns["eaten"]):
            del columns["eaten"]
        elif len(doubts.get("eaten", ())) == 1 and (lost := eaten_in(table, columns)) is not None:
            name = doubts["eaten"][0]
            is_flag = not ((values := table.numbers(name)) > 1).any() and (lost > 2).mean() > 0.5
            if is_flag and (are_whole(values) or not table.is_numeric(name)):
                del doubts["eaten"]
                notes.append(f"Column {quoted(name)} only marks rows, so it is not the prey eaten.")
    if "eaten" in columns or "eaten" in doubts:
        doubts.pop("remaining", None)
    return notes


def _check_offered(
    table: Table, columns: dict[str, str], doubts: dict[str, list[str]], named: list[str]
) -> None:
    """Put the prey offered in doubt if the prey eaten correlate much better with another column.

    `named` holds the columns whose names suggest the prey offered. Another of them is a likely
    alternative if its rank correlation exceeds both 0.4 and that of the guessed column plus 0.2.
    `columns` and `doubts` are changed in place.
    """
    if len(named) < 2 or "offered" not in columns or "eaten" not in columns:
        return
    eaten = table.numbers(columns["eaten"])
    correlations = {name: rank_correlation(table.numbers(name), eaten) for name in named}
    threshold = max(correlations[columns["offered"]] + 0.2, 0.4)
    if alternatives := [name for name in named if correlations[name] > threshold]:
        doubts["offered"] = [columns.pop("offered"), *alternatives]


def _find_predators(
    table: Table, columns: dict[str, str], doubts: dict[str, list[str]], covariates: Sequence[str]
) -> list[str]:
    """Look for the number of predators under a name such as "P0" or "Räuber"; return any notes.

    The column is accepted if it is the only plausible one and the prey eaten rise with it (P <
    0.01). Otherwise the plausible columns become a question. `columns` and `doubts` are changed in
    place.
    """
    unused = [name for name in table.header if name not in (*columns.values(), *covariates)]
    hints = [name for name in unused if predator_hint(name) == Match.LIKELY]
    eaten = eaten_in(table, columns)
    if not hints or eaten is None or "offered" not in columns:
        return []
    settings = [table.numbers(columns[role]) for role in ("duration", "area") if role in columns]
    baseline = BaselineCurve(table.numbers(columns["offered"]), eaten, settings)
    sure, possible = [], []
    for name in hints:
        values = table.numbers(name)
        levels = set(values[~np.isnan(values)].tolist())
        if not (table.is_numeric(name) and are_whole(values)) or levels <= {1} or levels == {0}:
            continue
        if table.is_row_numbers(name) or any(name in names for names in doubts.values()):
            continue
        trend = baseline.effect_of_trend(values)
        rises = trend.rises and trend.p_value < 0.01
        if rises:
            sure.append(name)
        if rises or len(levels) <= max(len(values) / 3, 1):
            possible.append(name)
    if len(possible) == 1 and sure:
        columns["predators"] = sure[0]
        return [f"Column {quoted(sure[0])} was read as the number of predators."]
    if possible:
        doubts["predators"] = possible
    return []


def _question(table: Table, role: str, names: list[str], columns: dict[str, str]) -> str:
    """Word the question about a role, with the likely columns in `names` before the others."""
    label = ROLES[role] if ROLES[role][1].isupper() else ROLES[role].lower()
    options = [quoted(name) for name in names]
    has_sd = "sd" in columns or "eggs_sd" in columns
    no_sd = " Or choose none for the SD." if role == "n" and has_sd else ""
    if not options:
        return f"Which column holds the {label}? None was found, so add one to the file.{no_sd}"
    if role not in ("offered", "eaten"):
        several = " Up to three can be chosen together." if role == "group" else ""
        answers = listed([*options, "none"], "or", most=12)
        return f"Which column holds the {label}: {answers}?{several}{no_sd}"
    if len(options) == 1:
        question = f"Does column {options[0]} hold the {label}, as a number per arena?"
    else:
        question = f"Which column holds the {label}: {listed(options, 'or', most=12)}?"
    unused = [n for n in _unused_numeric_columns(table, columns) if not table.is_row_numbers(n)]
    others = [quoted(name) for name in unused if name not in names]
    more = [f"choose {listed(others, 'or', most=6)}"] if others else []
    if role == "eaten" and "remaining" in columns:
        more.append(f"choose none, to take those offered less {quoted(columns['remaining'])}")
    elif role == "eaten":
        more.append("choose none, and give a column as the prey remaining")
    return f"{question} Otherwise {'; or '.join(more)}." if more else question

"""What the upload form shows of a file: its sheets, first rows, column roles and warnings."""

import json
from collections.abc import Mapping, Sequence
from itertools import pairwise

import htpy as h

from layouts.text import table
from model.trials.files.file_to_table import EVERY_SHEET
from model.trials.files.wide import LAYOUTS
from model.trials.messages import quoted
from model.trials.roles.columns import COVARIATES, GROUPS, LABELS, ROLES, Guess
from model.trials.roles.inspection import Inspection
from model.trials.roles.names import names_an_arena, names_an_individual
from model.trials.roles.unused import Finding

WARNINGS_SHOWN = 2
ROWS, COLUMNS, LONGEST_CELL = 5, 30, 40
_TITLES = {**ROLES, GROUPS[1]: "Second group", GROUPS[2]: "Third group", COVARIATES: "Covariate"}
_USUAL = ("offered", "eaten", "remaining", "duration", "predators", "area", *GROUPS, "individual")
_OFFERS = {
    "predators": "as the number of predators",
    "duration": "as the duration",
    "control": "as the mark of controls",
    "individual": "as the individual",
    COVARIATES: "as a covariate",
}


def _menu(
    key: str, title: str, options: Mapping[str, str], chosen: str | None, **data: str | bool
) -> h.Element:
    """Return a labelled menu. If nothing is chosen, it is highlighted as needing an answer."""
    return h.div(class_={"open": chosen is None})[
        h.label(for_=key)[title],
        h.select(id=key, **data)[
            chosen is None and h.option(selected=True, disabled=True, value="")["Choose…"],
            [
                h.option(value=value, selected=value == chosen)[text[:LONGEST_CELL]]
                for value, text in options.items()
            ],
        ],
    ]


def places(sheets: Sequence[str], taken: Sequence[str], layout: str) -> h.Node:
    """Return the menus of sheets and of layouts. They are shown even if no table could be read."""
    options = {name: name for name in sheets} | {EVERY_SHEET: "All with trials, as groups"}
    chosen = EVERY_SHEET if taken[1:] else next(iter(taken), None)
    return h.div(".roles.places")[
        len(sheets) > 1 and _menu("sheet", "Sheet", options, chosen, data_place="sheet"),
        _menu("layout", "Layout", LAYOUTS, layout, data_place="layout"),
    ]


def preview(found: Inspection) -> h.Node:
    """Return the table's first rows, as they will be read, and a menu of columns for each role."""
    source, guess = found.table, found.guess
    in_use = {"arena": found.repeats.label if found.repeats else ""} | guess.columns

    def menu(role: str) -> h.Element:
        return _menu(
            f"role-{role}",
            _TITLES[role],
            {"": "none"} | {name: name for name in source.header},
            None if role in guess.questions else guess.columns.get(role, ""),
            data_role=role,
            data_is_label=role in LABELS,
        )

    def heading(name: str) -> h.Element:
        roles = [_TITLES[role] for role, column in in_use.items() if column == name]
        roles += [_TITLES[COVARIATES]] if name in guess.covariates else []
        no_role = "" if name in source.made else "?" if name in guess.doubted else "not used"
        return h.span[
            h.b[", ".join(roles)] if roles else h.small[no_role], h.br, name[:LONGEST_CELL]
        ]

    rows = [
        [str(line), *(cell[:LONGEST_CELL] for cell in row[:COLUMNS])]
        for line, row in zip(source.lines, source.rows[:ROWS], strict=False)
    ]
    caption = f"The first {len(rows)} of {len(source.rows):,} rows"
    if source.layout != "long":
        caption += ", reshaped to give each trial a row"
    hidden = [later for first, later in pairwise(GROUPS) if first not in guess.columns]
    others = [role for role in ROLES if role not in _USUAL]
    return [
        places(source.sheets, source.taken, source.layout),
        table(caption, ["Row", *map(heading, source.header[:COLUMNS])], rows),
        h.div(".roles")[[menu(role) for role in _USUAL if role not in hidden]],
        _covariates(found),
        h.details(open=any(role in guess.columns | guess.questions for role in others))[
            h.summary["Columns of means, eggs, arena labels or controls"],
            h.div(".roles")[map(menu, others)],
        ],
    ]


def _covariates(found: Inspection) -> h.Node:
    """Return a box to tick for each column of numbers that varies, and holds no count."""
    source, guess = found.table, found.guess
    taken = {name for role, name in guess.columns.items() if role not in GROUPS}
    names = [
        name
        for name in source.header[:COLUMNS]
        if name not in (*taken, *source.made) and source.is_numeric(name)
        if len(set(source.sample(name))) > 1 and not source.is_row_numbers(name)
        if not (names_an_arena(name) or names_an_individual(name))
    ]
    boxes = [
        h.label(".tick")[
            h.input(
                type="checkbox",
                id=f"covariate-{source.header.index(name)}",
                value=name,
                checked=name in guess.covariates,
                data_role=COVARIATES,
            ),
            name[:LONGEST_CELL],
        ]
        for name in dict.fromkeys([*names, *guess.covariates])
    ]
    legend = h.legend["Covariates, such as temperature or size"]
    return bool(boxes) and h.fieldset("#role-covariates", data_is_label=True)[legend, boxes]


def doubts(found: Inspection, keep_last: bool, are_dropped: bool | None) -> h.Node:
    """Return warnings of what the fit would miss in the file, each with a control to remedy it.

    `are_dropped` says whether impossible rows are left out, or is None if there are none.
    """
    keep = h.label(".tick")[
        h.input("#keep-last", type="checkbox", checked=keep_last),
        "Keep only the last count of each arena",
    ]
    sheets = h.button(type="button", data_place="sheet", value=EVERY_SHEET)["Take sheets as groups"]
    items = [_warning(warning, sheets) for warning in found.table.warnings]
    if found.repeats is not None or keep_last:
        items.insert(0, _warning(found.note_on_repeats(keep_last), keep))
    items += [_warning(each.text, _offers(each, found.guess)) for each in found.findings]
    more = items[WARNINGS_SHOWN:]
    return [
        are_dropped is not None and _impossible(are_dropped),
        items[:WARNINGS_SHOWN],
        bool(more) and h.details[h.summary[f"{len(more)} more to consider"], more],
    ]


def _impossible(are_dropped: bool) -> h.Element:
    button = h.button("#drop-impossible", type="button", value="" if are_dropped else "yes")
    if are_dropped:
        return _warning("Rows with more prey eaten than offered are left out.", button["Undo"])
    return _warning("Some rows have more prey eaten than offered.", button["Leave out such rows"])


def _warning(text: str, remedy: h.Node) -> h.Element:
    return h.div(".caution.doubt")[h.p[text], bool(remedy) and h.div(".buttons")[remedy]]


def _offers(finding: Finding, guess: Guess) -> h.Node:
    """Return a button for each role that an unused column could be given."""

    def offer(role: str) -> h.Element:
        earlier = guess.chosen(role)
        words = _OFFERS.get(role, "as another group" if earlier else "as the group")
        choice = json.dumps([role, [*earlier, finding.column] if earlier else finding.column])
        return h.button(type="button", data_offer=choice)[f"Use {quoted(finding.column)} {words}"]

    return [offer(role) for role in finding.roles]

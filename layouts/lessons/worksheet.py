"""A lesson for paper: the students' worksheet, and the teacher's notes with the answers."""

from dataclasses import replace
from functools import lru_cache

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.charts.chart import DASHES, Chart, Mark
from layouts.charts.description import describe
from layouts.charts.legend import legend
from layouts.charts.svg import to_svg
from layouts.frame.toolbar import LONGEST_IN_QR, SERVE_THE_ROOM, is_loopback, share_card
from layouts.lessons.places import scanned_link, show_link, step_link
from layouts.lessons.reading import Lesson, Step, letter, paragraphs
from layouts.lessons.step_plan import Ranges, StepPlan, plan_step
from layouts.text import html, plain, prose, rich


def sheet(lesson: Lesson, address: str, *, for_teacher: bool) -> h.Element:
    """Return the lesson to print. `address` is this page's, as far as the server can tell."""
    other = (
        ("worksheet", "The students' worksheet") if for_teacher else ("notes", "For the teacher")
    )
    steps = zip(lesson.steps, codes(lesson, address), strict=True)
    return h.main(
        "#main.reading.sheet", data_address=address, data_codes=show_link(lesson, "codes")
    )[
        h.p(".buttons.on-screen")[
            h.a(".button.primary", href=step_link(lesson, 1))["Start the lesson"],
            h.a(href=show_link(lesson, other[0]))[other[1]],
            h.a(href=show_link(lesson, "text"), download=f"{lesson.name}.txt")["A copy to edit"],
            h.span(".quiet")["Print this page with Ctrl+P or ⌘P."],
        ],
        h.p(".caution.on-screen")["Phones cannot open these QR codes. ", SERVE_THE_ROOM],
        h.header[h.h1[rich(lesson.title)], not for_teacher and h.p(".blank")["Name"]],
        prose(*paragraphs(lesson.notes if for_teacher else lesson.summary)),
        [
            h.section[
                h.div(".asked")[
                    h.h2[h.a(href=step_link(lesson, number))[f"{number}. ", rich(step.title)]],
                    _question(step, for_teacher),
                ],
                h.div(".code")[Markup(code)],
                _pictures(step, f"step-{number}", for_teacher),
                not for_teacher
                and [h.p(".blank")[prompt] for prompt in ("My reason", "What the model did")],
            ]
            for number, (step, code) in enumerate(steps, 1)
        ],
        _ending(lesson, for_teacher),
    ]


def _ending(lesson: Lesson, for_teacher: bool) -> h.Element:
    """Return the written prompt, with lines for a student or what to remember for the teacher."""
    words = paragraphs(lesson.closing)
    return h.footer[
        h.p[h.b[rich(lesson.written_prompt)]],
        prose("**What to remember**" if words else "", *words)
        if for_teacher
        else [h.p(".blank") for _ in range(2)],
    ]


def codes(lesson: Lesson, address: str) -> list[str]:
    """Return the HTML of each step's QR code, or empty strings if `address` is not a valid URL."""
    numbers = range(1, len(lesson.steps) + 1)
    try:
        return [_code(scanned_link(address[:LONGEST_IN_QR], lesson.name, n)) for n in numbers]
    except ValueError:
        return [""] * len(numbers)


@lru_cache(256)
def _code(link: str) -> str:
    card = share_card(link)
    # The sheet explains once, at its top, how to serve the room, so each code has only a short
    # note.
    if is_loopback(link) and isinstance(card, list):
        card = [card[0], h.p(".local")["Not for phones"]]
    return html(card)


def static_graph(title: str, chart: Chart, ranges: Ranges, name: str) -> h.Element:
    """Return a graph that needs no script, and does not move."""
    return h.figure(".still")[
        h.figcaption[rich(title)],
        h.div(".plot", role="img", aria_label=f"Graph: {plain(title)}. {describe(chart)}")[
            to_svg(chart, ranges, name)
        ],
        h.ul(".legend")[Markup(legend(chart))],
    ]


def _question(step: Step, for_teacher: bool) -> h.Node:
    return [
        prose(*paragraphs(step.lines)),
        h.p[h.b[rich(step.ask)]],
        h.ul(".ticks")[
            [
                h.li(class_={"right": for_teacher and option.is_right})[
                    h.b[f"{letter(number)}. "],
                    rich(option.text),
                    for_teacher
                    and h.p(".quiet")[
                        "The answer. " if option.is_right else "", rich(option.explanation)
                    ],
                ]
                for number, option in enumerate(step.options, 1)
            ]
        ],
    ]


def _pictures(step: Step, name: str, for_teacher: bool) -> h.Element:
    """Return the step's graph, and beside it the answer or the axes to sketch one on."""
    plan = plan_step(step)
    before, after = plan.before, plan.after
    if for_teacher:
        title, chart = "After the reveal", after.chart
        if after.graph is not before.graph:
            title += f": {after.graph.title}"
    else:
        title = f"Sketch {step.sketch or 'what you expect'}"
        chart = replace(after.chart, marks=_guides(plan) if plan.keeps_axes else [], note="")
    return h.div(".pair")[
        static_graph(
            before.graph.title, _for_monochrome(before.chart), before.ranges, f"{name}-before"
        ),
        static_graph(title, _for_monochrome(chart), after.ranges, f"{name}-after"),
    ]


def _guides(plan: StepPlan) -> list[Mark]:
    """Return the lines that guide a sketch: the old curve, and the lines that never move."""
    lines = [mark for mark in plan.before.chart.marks if mark.kind == "line" and not mark.tag]
    old = [
        replace(mark, name="Before", colour="ghost", width=2.4, legend=i == 0)
        for i, mark in enumerate(line for line in lines if line.pinned)
    ]

    def stays(line: Mark) -> bool:
        matching = (mark for mark in plan.after.chart.marks if mark.uid == line.uid)
        return any(np.array_equal(match.y, line.y) for match in matching)

    return [line for line in lines if not (line.live or line.pinned) and stays(line)] + old


def _for_monochrome(chart: Chart) -> Chart:
    """Give a different dash to each line that only its colour would tell from another."""
    lines = [mark for mark in chart.marks if mark.kind == "line" and mark.colour != "ghost"]
    spare = (dash for dash in DASHES if all(line.dash != dash for line in lines))
    dashes: dict[str, str] = {}
    # The main curves come first, so that they keep their own dashes.
    for line in sorted(lines, key=lambda line: not line.pinned):
        if line.legend and line.uid not in dashes:
            is_taken = line.dash in dashes.values()
            dashes[line.uid] = next(spare, line.dash) if is_taken else line.dash
    marks = [replace(mark, dash=dashes.get(mark.uid, mark.dash)) for mark in chart.marks]
    return replace(chart, marks=marks)

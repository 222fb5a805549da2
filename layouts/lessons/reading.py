"""The parser of a lesson file. docs/lessons.md describes the format for teachers."""

import re
from dataclasses import dataclass, field
from string import ascii_uppercase
from urllib.parse import parse_qsl

from layouts.page import Page
from layouts.pages import BY_PATH
from layouts.settings.changes import revised
from layouts.settings.fields import Field, Several
from layouts.settings.form import suggestion
from layouts.settings.links import State

NOTES_HEADING, CLOSING_HEADING = "for the teacher", "what to remember"
WRITTEN_PROMPT = "In one sentence: what did the model show that you had not expected?"
_OPTION = re.compile(r"\[([ xX]?)\]\s*(.+)")
# The last three keywords must be in lower case, since a sentence of ordinary text may well start
# with “Controls:”.
_KEYWORD = re.compile(r"((?i:page|ask|reveal|check|minutes)|sketch|controls|true if):\s*(.*)")
_CLOSING_KEYWORD = re.compile(r"(picture|caption|write):\s*(.*)")
# The page starts feedback with its own verdict, so an author's verdict is removed. The key is the
# choice's `is_right`.
_VERDICTS = {
    True: re.compile(r"(?:yes|right|correct|exactly)[.!,:]\s*", re.IGNORECASE),
    False: re.compile(r"(?:no|not quite|wrong)[.!,:]\s*", re.IGNORECASE),
}


@dataclass
class Option:
    text: str
    is_right: bool
    feedback: str = ""
    # What the model must give for the choice to be true.
    claims: list[str] = field(default_factory=list)

    @property
    def explanation(self) -> str:
        """The feedback, without an opening “Yes.” or “No.” that the page would say twice."""
        if verdict := _VERDICTS[self.is_right].match(self.feedback):
            rest = self.feedback[verdict.end() :]
            return rest[:1].upper() + rest[1:] if verdict[0].rstrip()[-1] in ",:" else rest
        return self.feedback


@dataclass
class Step:
    title: str
    lines: list[str] = field(default_factory=list)  # The text that comes before the question.
    link: str = ""  # The page and its settings at the start.
    ask: str = ""
    options: list[Option] = field(default_factory=list)
    sketch: str = ""  # What the student may draw on the graph before the reveal.
    # The keys of the controls on the step page. By default they are those that the reveal changes.
    controls: str = ""
    reveal: str = ""  # The settings that change to show the answer, as a query.
    checks: list[str] = field(default_factory=list)

    @property
    def page(self) -> Page:
        return BY_PATH[self.link.partition("?")[0]]

    @property
    def query(self) -> str:
        """The settings at the start, as a query.

        If necessary it adds `sliders`, so that presenter mode shows those that the reveal moves.
        """
        query, sliders = self.link.partition("?")[2], self.page.fields["sliders"]
        assert isinstance(sliders, Several)
        moved = [key for key, _ in self.changes if key in sliders.options]
        if set(moved) <= set(sliders.default) or "sliders=" in query:
            return query
        return f"{query}&sliders={','.join(moved)}".removeprefix("&")

    @property
    def changes(self) -> list[tuple[str, str]]:
        return parse_qsl(self.reveal, keep_blank_values=True)

    def state(self, *, revealed: bool) -> State:
        """Return the page's settings before the reveal, or after it."""
        return revised(self.page, self.query, self.changes if revealed else (), {})

    @property
    def answer(self) -> Option:
        return next(option for option in self.options if option.is_right)


@dataclass
class Lesson:
    name: str
    source: str
    title: str = ""
    minutes: str = ""
    summary: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    closing: list[str] = field(default_factory=list)  # The text of “What to remember”.
    picture: str = ""  # The link to the graph that is shown with the closing text.
    caption: str = ""  # A title for that graph, in place of its own.
    written_prompt: str = WRITTEN_PROMPT  # The question with which the worksheet ends.


def paragraphs(lines: list[str]) -> list[str]:
    return [" ".join(block.split()) for block in "\n".join(lines).split("\n\n") if block.strip()]


def letter(number: int) -> str:
    """Return the label of a step's choice, counted from 1, for a show of hands."""
    return ascii_uppercase[number - 1 : number] or str(number)


def read_lesson(name: str, source: str) -> Lesson:
    """Read a lesson, or raise ValueError naming the step and the mistake."""
    lesson = Lesson(name, source)
    step: Step | None = None
    text = lesson.summary
    for number, raw in enumerate(source.splitlines(), 1):
        line = raw.strip()
        if line.startswith("##"):
            title = line.lstrip("# ")
            step = None if title.lower() == NOTES_HEADING else Step(title)
            lesson.steps += [step] if step else []
            text = step.lines if step else lesson.notes
        elif line.startswith("#") and not lesson.title:
            lesson.title = line.lstrip("# ")
        elif step is None and line.lower().startswith("minutes:"):
            lesson.minutes = line.partition(":")[2].strip()
        elif step is None:
            text.append(line)
        else:
            try:
                _add_line(step, line)
            except ValueError as mistake:
                raise ValueError(f"{where(lesson, step)}, line {number}: {mistake}") from None
    # A section with this heading and a question of its own is an ordinary step.
    last = lesson.steps[-1] if lesson.steps else None
    if last and last.title.lower() == CLOSING_HEADING and not (last.link or last.ask):
        _add_closing(lesson, lesson.steps.pop().lines)
    if not (lesson.title and lesson.steps):
        raise ValueError(
            "a lesson needs a line “# Its title”, and a line “## A title” for each step"
        )
    for step in lesson.steps:
        if mistake_found := _mistake(step):
            raise ValueError(f"{where(lesson, step)}: {mistake_found}")
    return lesson


def where(lesson: Lesson, step: Step) -> str:
    """Name a step by its number and title, for an error message."""
    number = next(i for i, other in enumerate(lesson.steps, 1) if other is step)
    return f"step {number} (“{step.title}”)"


def _add_closing(lesson: Lesson, lines: list[str]) -> None:
    is_prompt = False
    for line in lines:
        if keyword := _CLOSING_KEYWORD.fullmatch(line):
            key, value = keyword.groups()
            is_prompt = key == "write"
            if is_prompt:
                lesson.written_prompt = value
            elif key == "caption":
                lesson.caption = value
            else:
                lesson.picture = _local_link(value)
        elif is_prompt and line:  # the prompt runs on to the next blank line or keyword
            lesson.written_prompt += f" {line}"
        else:
            is_prompt = False
            lesson.closing.append(line)
    picture = Step("", link=lesson.picture)
    if lesson.picture and (mistake := _mistake_in_link(picture)):
        raise ValueError(f"the picture of what to remember: {mistake}")


def _local_link(link: str) -> str:
    """Return a page's path and query. A teacher may paste a whole link, under any prefix."""
    address, mark, query = link.partition("?")
    return f"/{re.sub(r'^https?://[^/]*', '', address).rpartition('/')[2]}{mark}{query}"


def _add_line(step: Step, line: str) -> None:
    if keyword := _KEYWORD.fullmatch(line):
        key, value = keyword[1].lower(), keyword[2]
        if key == "check":
            step.checks.append(value)
        elif key == "true if":
            if not step.options or step.reveal or step.checks:
                raise ValueError("put “true if:” under the choice that it belongs to.")
            step.options[-1].claims.append(value)
        elif key == "page":
            step.link = _local_link(value)
        elif key == "minutes" or getattr(step, key):
            raise ValueError(f"this “{key}:” is one too many. Is a “##” line missing above it?")
        else:
            setattr(step, key, value)
    elif option := _OPTION.fullmatch(line):
        step.options.append(Option(option[2], option[1].lower() == "x"))
    elif line and (step.reveal or step.checks):
        raise ValueError(f"“{line[:40]}” comes after the reveal. Put feedback under its choice.")
    elif step.options:
        step.options[-1].feedback = f"{step.options[-1].feedback} {line}".strip()
    elif step.ask:
        step.ask = f"{step.ask} {line}".strip()
    else:
        step.lines.append(line)


def _mistake(step: Step) -> str:
    for key, value in (("page", step.link), ("ask", step.ask), ("reveal", step.reveal)):
        if not value:
            return f"it has no “{key}:” line."
    if len(step.options) < 2 or sum(option.is_right for option in step.options) != 1:
        return "it needs one choice that starts with [x], and at least one with [ ]."
    for option in step.options:
        if not option.feedback:
            return f"the choice “{option.text}” has no feedback on the line below it."
        if not option.claims and any(other.claims for other in step.options):
            return f"the choice “{option.text}” has no “true if:”. Give one to all, or to none."
    return _mistake_in_link(step) or _mistake_in_controls(step)


def _mistake_in_link(step: Step) -> str:
    if (path := step.link.partition("?")[0]) not in BY_PATH:
        return f"there is no page {path}. Use one of {', '.join(BY_PATH)}."
    return " ".join(step.state(revealed=True).problems)


def _mistake_in_controls(step: Step) -> str:
    keys = step.controls.replace(",", " ").split()
    if not keys:
        return ""
    moments = [step.state(revealed=revealed).settings for revealed in (False, True)]
    offered = ["preset"] + [
        item.key
        for item in step.page.items()
        if isinstance(item, Field) and (item.when is None or any(map(item.when, moments)))
    ]
    for key in keys:
        if key not in offered:
            return (
                f"“controls:” names “{key[:40]}”, which is not a control of this page as the step "
                f"sets it up. Use any of {', '.join(offered)}, with commas between."
                f"{suggestion(key, [step.page.fields[known] for known in offered])}"
            )
    return ""

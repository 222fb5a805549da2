"""One record for each page. It yields the route, the link, reset, pins, the drag and the export."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import htpy as h
from markupsafe import Markup

from layouts.charts.chart import Chart
from layouts.papers import Paper
from layouts.settings.fields import Choice, Field, Number, Settings, Several, Switch, Text
from layouts.settings.form import Preset, Rules, Scene
from layouts.text import html, plain, rich
from model.arrays import Floats

Columns = dict[str, Any]  # a name for each sequence of numbers or of text
CODE_LENGTH = 6  # of the code with which students join a class
MOST_FRAMES = 65  # in the preview of a drag; 13 at least


def framewise(write: Callable[[Scene], str]) -> Callable[[Scene], list[str]]:
    """Turn a function that writes one sentence into a page's `sentence`."""
    return lambda scene: [write(frame) for frame in scene.frames()]


@dataclass(frozen=True)
class Graph:
    id: str
    title: str
    draw: Callable[[Scene], Chart]  # a chart with no marks is not shown
    _: KW_ONLY
    live: bool = True  # it has marks that follow a drag
    batched: bool = False  # `draw` takes `Scene.along`, and gives marks a row for each frame
    most_frames: int = MOST_FRAMES
    wide: bool = False
    for_print: bool = False  # its image has no heading, and is as wide as a column of a journal
    controls: tuple[Field, ...] = ()
    handle: tuple[Number, Number] | None = None  # a point to drag: its x and y, on linear axes


@dataclass(frozen=True)
class Slot:
    """A piece of text that follows the settings."""

    id: str
    write: Callable[[Scene], h.Node]


@dataclass(frozen=True)
class Strip:
    """A control and its text, in a row among the graphs. It is hidden when the control is."""

    control: Field
    text: Slot


@dataclass(frozen=True)
class Picture:
    """A moving drawing that stands beside the first graph for as long as its switch is on."""

    switch: Switch
    still: Callable[[Settings], h.Node]  # a script moves it from there
    drawing: Slot  # what follows the settings: its key, and what the script needs to know
    controls: tuple[Field, ...]
    # The next stretch of what happens, from the number of its first day and the state till then.
    animation: Callable[[Scene, int, tuple[float, float] | None], dict[str, Any]]


Item = Field | Graph | Slot | Strip | h.Element


@dataclass(frozen=True)
class Section:
    """A group of controls beside the graphs, or a tab beneath them."""

    id: str
    title: str
    items: Sequence[Item]
    folded: bool = True


class Progress(NamedTuple):
    """The state of long work after one more short stretch of it."""

    state: Any  # for the page's graphs and texts
    results: dict[str, Any]  # for the browser to hold, and to send back as data["results"]
    done: float  # from 0 to 1
    label: str


@dataclass(frozen=True)
class Summary:
    """The sentence under the graphs, whose numbers follow a drag, and any cautions beneath it."""

    sentence: Callable[[Scene], list[str]]  # for each of the scene's frames, as `rich` reads it
    cautions: Callable[[Scene], Iterable[h.Node]] = lambda scene: ()
    most_frames: int = MOST_FRAMES
    folded: Callable[[Scene], Sequence[str]] = lambda scene: ()  # notes that matter less
    id = "sentence"

    def write(self, scene: Scene) -> h.Node:
        notes = [html(h.p(".quiet")[note]) for note in self.cautions(scene) if note]
        if more := self.folded(scene):
            count = f"{len(more)} {'more ' if notes else ''}note{'s' if more[1:] else ''}"
            items = [h.p[note] for note in more]
            notes.append(html(h.details(".quiet")[h.summary[count], items]))
        return Markup(f"<p>{rich(self.sentence(scene)[0])}</p>{''.join(notes)}")


class Export(NamedTuple):
    numbers: Callable[[Scene, Floats | None], Columns]  # the CSV, on its own grid or a given one
    pinned_columns: Sequence[str] = ()  # that each pin adds. A page with none has no pins
    files: Mapping[str, str] = {"": "The numbers"}  # in the menu, by what each adds to the link
    most_density: float = 1000.0
    most_rows: int = 1000  # that may be asked for
    report: Callable[[Scene], str] | None = None  # a whole HTML file


@dataclass(frozen=True, eq=False, kw_only=True)
class Page:
    name: str
    path: str
    title: str
    question: str
    paper: Paper
    is_in_menu: bool = True

    presets: Mapping[str, Preset]
    controls: Sequence[Section]
    rules: Rules = field(default_factory=Rules)

    above: Sequence[Item] = ()
    lead: Sequence[Graph]  # side by side on a laptop; kept in view on a phone
    picture: Picture | None = None
    summary: Summary
    below: Sequence[Item] = ()
    tabs: Sequence[Section]

    export: Export
    work: Callable[[Scene], Progress] | None = None  # takes long work a little further
    warming: Sequence[str] = ()  # links that need kernels which no tab runs by default

    def __post_init__(self) -> None:
        if not (self.presets and self.lead and self.tabs):
            raise ValueError(f"the page {self.name} needs a preset, a lead graph and a tab")

    def items(self, tab: str | None = None) -> Iterator[Item | Summary]:
        """Yield everything on the page, or what is on it while `tab` is open."""
        sections = [*self.controls, *(t for t in self.tabs if tab in (None, t.id))]
        stage: list[Item | Summary] = [*self.above, *self.lead, self.summary, *self.below]
        if self.picture:
            stage += [self.picture.switch, self.picture.drawing, *self.picture.controls]
        for item in (*stage, *(item for section in sections for item in section.items)):
            yield item
            if isinstance(item, Graph):
                yield from item.controls
            elif isinstance(item, Strip):
                yield from (item.control, item.text)

    @cached_property
    def graphs(self) -> dict[str, Graph]:
        return {item.id: item for item in self.items() if isinstance(item, Graph)}

    @cached_property
    def beneath(self) -> set[str]:
        """The graphs and texts under the sentence, which a page may open without."""
        items = (*self.below, *(item for tab in self.tabs for item in tab.items))
        return {item.id for item in items if isinstance(item, Graph | Slot)}

    @cached_property
    def sliders(self) -> dict[str, Number]:
        return {item.key: item for item in self.items() if isinstance(item, Number) and item.slider}

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Every link key but the pins: the page's own, and those that all pages have."""

        def first_of(key: str, name: str, options: dict[str, str], kept: bool) -> Choice:
            first = next(iter(options))
            return Choice(key, name, first, options, view=True, menu=True, kept=kept, refits=False)

        presets = {key: preset.label for key, preset in self.presets.items()}
        beside = [item for section in self.controls for item in section.items]
        sliders = {
            item.key: item.name
            for item in beside
            if isinstance(item, Switch) or (isinstance(item, Number) and item.slider)
        }
        first = {"preset": next(iter(presets)), "sliders": (*sliders,)[:3], **self.rules.defaults}
        fields = (
            Choice("preset", "Preset", first["preset"], presets),
            *(item for item in self.items() if isinstance(item, Field)),
            *self.rules.link_only,
            first_of("tab", "More", {tab.id: tab.title for tab in self.tabs}, kept=False),
            Switch("present", "Presenter mode", False, view=True, kept=True),
            first_of("graph", "Graph", {k: plain(g.title) for k, g in self.graphs.items()}, True),
            Several("sliders", "Sliders", first["sliders"], sliders, view=True, kept=True),
            Switch("embed", "Embedded", False, view=True, kept=True),
            Text("lesson", "Lesson", "", _check_lesson_name, view=True, kept=True),
            Number("step", "Step", 1, 1, 99, whole=True, slider=False, view=True, kept=True),
            Switch("revealed", "Answer shown", False, view=True, kept=True),
            Number("choice", "Choice", 0, 0, 99, whole=True, slider=False, view=True, kept=True),
            Switch("whole", "Whole page", False, view=True, kept=True),
            Text("class", "Class", "", _check_class_code, view=True, kept=True),
        )
        return {field.key: field for field in fields}

    @cached_property
    def defaults(self) -> Settings:
        return {key: field.default for key, field in self.fields.items()}

    @cached_property
    def stored(self) -> dict[str, Mapping[str, str]]:
        """By key and option, the data that the browser is to send."""
        return {k: f.stored for k, f in self.fields.items() if isinstance(f, Choice) and f.stored}

    def shown(self, settings: Settings) -> list[Graph | Slot | Summary]:
        """Return the graphs and texts that are on the screen."""
        if shows_step(settings):
            return [self.graphs[settings["graph"]]]
        if settings["present"]:
            drawing = [self.picture.drawing] if self.picture else []
            return [self.graphs[settings["graph"]], *drawing, self.summary]
        items = self.items(settings["tab"])
        return [item for item in items if isinstance(item, (Graph, Slot, Summary))]

    @property
    def has_pins(self) -> bool:
        return bool(self.export.pinned_columns)

    @property
    def href(self) -> str:
        """The page's address from any other. It is relative, so that a path prefix is kept."""
        return f".{self.path}"


def shows_step(settings: Settings) -> bool:
    """Return whether a lesson's step, with its one graph, stands in place of the whole page."""
    return bool(settings["lesson"]) and not settings["whole"]


def _check_lesson_name(text: str) -> None:
    if len(text) > 100:
        raise ValueError("use the name of a lesson")


def _check_class_code(text: str) -> None:
    if not (len(text) == CODE_LENGTH and text.isascii() and text.isalnum()):
        raise ValueError(f"use the {CODE_LENGTH} letters and digits of a class's code")

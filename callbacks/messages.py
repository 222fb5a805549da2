"""What the browser sends with each callback, checked before anything reads it."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, FiniteFloat

from layouts.charts.chart import Range
from layouts.page import Page
from layouts.pages import PAGES

Short = Annotated[str, Field(max_length=20_000)]
_Share = Annotated[float, Field(ge=0, le=1)]
_Range = tuple[FiniteFloat, FiniteFloat]


class PageRequest(BaseModel):
    name: str
    link: Short
    ranges: dict[str, tuple[_Range, _Range]] = {}  # of each graph's axes, as they now stand
    data: dict[str, Any] = {}

    @property
    def page(self) -> Page:
        return PAGES[self.name]

    def held(self, graph: str) -> tuple[Range, Range] | None:
        ranges = self.ranges.get(graph)
        return ranges if ranges and all(low < high for low, high in ranges) else None


class ViewRequest(PageRequest):
    changes: Annotated[list[tuple[Short, Short]], Field(max_length=200)] = []
    address: Short = ""  # of the page, up to its query
    fingerprints: dict[str, int] = {}  # of the sketches that the browser holds


class FramesRequest(PageRequest):
    key: str


class AnimationRequest(PageRequest):
    first: Annotated[int, Field(ge=0, le=10**9)] = 0
    state: tuple[_Share, _Share] | None = None


class ReadRequest(BaseModel):
    content: str  # the file, in base 64
    columns: dict[str, str | list[str]] = {}  # the user's choice for some roles; empty for none
    sheet: Short | None = None
    layout: Short | None = None
    keep_last: bool = False
    drop_impossible: bool = False
    are_counts: bool | None = None
    stored: dict[str, Any] | None = None  # trials of format 1 from this file, to gain their notes
    replaced: bool | None = None
    duration: Short = ""
    time_unit: Short = ""
    area: Short = ""

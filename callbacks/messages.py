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
    # The present ranges of each graph's x and y axes.
    ranges: dict[str, tuple[_Range, _Range]] = {}
    data: dict[str, Any] = {}

    @property
    def page(self) -> Page:
        return PAGES[self.name]

    def held(self, graph: str) -> tuple[Range, Range] | None:
        """Return the ranges that a graph has in the browser, if they were sent and are valid."""
        ranges = self.ranges.get(graph)
        return ranges if ranges and all(low < high for low, high in ranges) else None


class ViewRequest(PageRequest):
    changes: Annotated[list[tuple[Short, Short]], Field(max_length=200)] = []
    address: Short = ""  # The page's address, without its query.
    fingerprints: dict[str, int] = {}  # The fingerprint of each SVG chart that the browser holds.


class FramesRequest(PageRequest):
    # The slider's key.
    key: str


class AnimationRequest(PageRequest):
    # The number of the first day to simulate.
    first: Annotated[int, Field(ge=0, le=10**9)] = 0
    # The state in which the previous day ended.
    state: tuple[_Share, _Share] | None = None


class ReadRequest(BaseModel):
    content: str  # the file, in base 64
    # The columns that the user chose for some roles. An empty value means that the role has no
    # column.
    columns: dict[str, str | list[str]] = {}
    sheet: Short | None = None
    layout: Short | None = None
    keep_last: bool = False
    drop_impossible: bool = False
    are_counts: bool | None = None
    # Trials from this same file that the browser stored in format 1. They are sent so that they can
    # gain their notes.
    stored: dict[str, Any] | None = None
    replaced: bool | None = None
    duration: Short = ""
    time_unit: Short = ""
    area: Short = ""

"""The route /disc/results, and the checks on a round that a browser sends."""

from typing import Annotated, Self

from flask import Response, abort, jsonify, request
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from layouts.disc.page import MOST_CAUGHT, MOST_DISCS, MOST_ROUNDS, MOST_SECONDS
from layouts.disc.results import results
from layouts.text import html
from model.disc import PLACES, ROUND_SECONDS, Kind, Round

MOST_BYTES = 32_000  # of a request of the disc game or of a class


class Message(BaseModel):
    """A request's body. It may hold only the declared fields, and no number may come as text."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def from_request(cls) -> Self:
        """Read the request's body, or refuse it and name the first fault."""
        if (request.content_length or 0) > MOST_BYTES:
            abort(400, f"The request is over {MOST_BYTES // 1000} kB.")
        if not request.is_json:
            abort(415, "Send the request as JSON.")
        try:
            return cls.model_validate_json(request.get_data())
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))[:60] or "the request"
            abort(400, f"{place} is not allowed: {fault['msg'].removeprefix('Value error, ')}.")


class SentRound(Message):
    kind: Kind
    discs: Annotated[int, Field(ge=1, le=MOST_DISCS)]
    caught: Annotated[int, Field(ge=0, le=MOST_CAUGHT)]
    seconds: Annotated[float, Field(ge=1, le=MOST_SECONDS)]
    found: Annotated[int, Field(ge=0, le=MOST_CAUGHT)] | None = None
    handling: Annotated[float, Field(ge=0, le=ROUND_SECONDS)] | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.kind == Kind.REAL_DEPLETED and self.caught > self.discs:
            raise ValueError("more discs were caught than there were, though none was put back")
        if self.kind >= Kind.REAL:
            if self.found is not None or self.handling is not None:
                raise ValueError("a round with real discs has no timings")
        elif self.found is None or self.handling is None or self.found < self.caught:
            raise ValueError("a round on the screen needs its handling, and a find for each catch")
        elif self.discs >= PLACES or self.seconds != ROUND_SECONDS:
            raise ValueError(
                f"a round on the screen has under {PLACES} discs and {ROUND_SECONDS} s"
            )
        return self

    def as_round(self) -> Round:
        return Round(self.kind, self.discs, self.caught, self.seconds, self.found, self.handling)


class OwnRounds(Message):
    rounds: Annotated[list[SentRound], Field(max_length=MOST_ROUNDS)]

    def as_rounds(self) -> list[Round]:
        return [each.as_round() for each in self.rounds]


def disc_results() -> Response:
    """Answer with the results of the rounds that a browser holds. Nothing is stored."""
    return jsonify(html=html(results(OwnRounds.from_request().as_rounds())))

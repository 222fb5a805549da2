"""Dash's part: one callback for each kind of question that the browser asks.

A script puts its question in a store, the callback puts the answer in another, and a clientside
callback hands that back to the script.
"""

from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc

from callbacks.animation import animation
from callbacks.frames import drag_frames
from callbacks.messages import AnimationRequest, FramesRequest, ReadRequest, ViewRequest
from callbacks.upload import read
from callbacks.view import view

CHANNELS: dict[str, tuple[Any, Callable[[Any], dict[str, Any]]]] = {
    "view": (ViewRequest, view),
    "frames": (FramesRequest, drag_frames),
    "animation": (AnimationRequest, animation),
    "read": (ReadRequest, read),
}


def connect(app: Dash) -> None:
    stores = [f"{channel}-{end}" for channel in CHANNELS for end in ("question", "answer")]
    app.layout = [dcc.Store(id=name) for name in (*stores, "ready")]
    app.clientside_callback(ClientsideFunction("explorer", "ready"), Input("ready", "data"))
    for channel in CHANNELS:
        _connect_channel(app, channel)


def _connect_channel(app: Dash, channel: str) -> None:
    schema, respond = CHANNELS[channel]

    @app.callback(
        Output(f"{channel}-answer", "data"),
        Input(f"{channel}-question", "data"),
        prevent_initial_call=True,
    )
    def answer(question: dict[str, Any]) -> dict[str, Any]:
        return respond(schema.model_validate(question)) | {"ticket": int(question.get("ticket", 0))}

    app.clientside_callback(
        ClientsideFunction("explorer", "answered"),
        Input(f"{channel}-answer", "data"),
        prevent_initial_call=True,
    )

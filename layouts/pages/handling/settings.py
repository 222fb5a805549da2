"""The controls and presets of the handling page.

The predator can be described in two ways: by the three numbers of SUMMARY, or by the seven of
BEHAVIOUR from which those follow. The setting "from" says which is in use.
"""

from layouts.settings.fields import Choice, Number, Settings, Switch
from layouts.settings.form import Preset, Scene
from model.handling import Hunter


def _uses_summary(settings: Settings) -> bool:
    return settings["from"] == "summary"


def _uses_behaviour(settings: Settings) -> bool:
    return not _uses_summary(settings)


def _time_slider(
    key: str, name: str, default: float, symbol: str, about: str, summary: bool
) -> Number:
    """Return a slider for a time in days. `summary` says whether it belongs to SUMMARY."""
    when = _uses_summary if summary else _uses_behaviour
    return Number(
        key, name, default, 0, 100, "log", offset=0.001, symbol=symbol, unit="days",
        help=about, when=when
    )  # fmt: skip


# fmt: off
SUMMARY = (
    Number("success_rate", "Success rate", 2, 0, 1000, "log", offset=0.02, symbol="a",
           unit="cm²/day", when=_uses_summary,
           help="The area that a searching predator clears of prey in a day."),
    _time_slider("handling_time", "Handling time", 0.01, "b",
                 "Attacking and eating one prey, failed attacks included.", True),
    _time_slider("digestion_time", "Digestion time", 0.02, "c",
                 "Digesting one prey. It goes on in the background, but a fuller predator "
                 "searches less.", True),
)
BEHAVIOUR = (
    Number("encounter_rate", "Encounter rate", 4, 0, 1000, "log", offset=0.02, symbol="β",
           unit="cm²/day", when=_uses_behaviour,
           help="The area that a searching predator covers in a day."),
    Number("detection", "Detection", 1, 0, 1, symbol="γ", when=_uses_behaviour,
           help="The share of the prey it meets that it notices."),
    Number("efficiency", "Attack efficiency", 0.5, 0.01, 1, symbol="ε", when=_uses_behaviour,
           help="The share of attacks that succeed. Failed ones still take time."),
    _time_slider("attack_time", "Attack time", 0.0025, "t_{att}",
                 "One attack, successful or not.", False),
    _time_slider("eating_time", "Eating time", 0.005, "t_{eat}",
                 "Eating one captured prey.", False),
    Number("prey_size", "Prey size", 0.1, 0.001, 10, "log", symbol="s", unit="guts",
           when=_uses_behaviour,
           help="How much of the gut one prey fills."),
    _time_slider("transit_time", "Gut transit", 0.2, "t_{dig}",
                 "How long food stays in the gut.", False),
)
SOURCE = Choice("from", "Describe the predator by", "summary",
                {"summary": "Three numbers", "behaviour": "Its behaviour"})
RISK = Switch("risk", "Show the risk to each prey", False, view=True,
              help="The percentage of its prey that one predator eats in a day, on a leaf of "
                   "100 cm².")
CONFUSION = (
    Number("confusion", "Confusion", 0, 0, 1, "log", offset=0.002, unit="cm²",
           help="A swarm makes attacks fail: their efficiency is divided by 1 + confusion × "
                "density. The paper names the effect; the formula is ours."),
    Number("attack_share", "Attacks' share of handling", 0.5, 0, 1, when=_uses_summary,
           help="Only this part of the handling time grows with confusion."),
)
X_MAX = Number("x_max", "Highest density", 200, 0.01, 100_000, unit="per cm²", slider=False,
               view=True, refits=True)

_FIGURE_3, _DEFENCES = "Fig. 3", "Prey defences (values chosen by us)"
_BY_BEHAVIOUR = {"from": "behaviour"}
PRESETS = {
    "digestion-limited": Preset(
        "Digestion-limited",
        "Digesting a prey takes twice as long as handling it (Fig. 3B, read in days and cm²).",
        {}, _FIGURE_3),
    "no-handling": Preset(
        "No handling time", "Meals take no time, yet digestion gives a disc equation (Fig. 3B).",
        {"handling_time": 0}, _FIGURE_3),
    "balanced": Preset(
        "Both alike", "Handling and digestion take equally long: the slowest climb (Fig. 3A, B).",
        {"handling_time": 0.02}, _FIGURE_3),
    "handling-limited": Preset(
        "Handling-limited", "Handling a prey takes twice as long as digesting it (Fig. 3A).",
        {"handling_time": 0.02, "digestion_time": 0.01}, _FIGURE_3),
    "no-digestion": Preset(
        "No digestion time", "It never fills up, which gives Holling's disc equation (Fig. 3A).",
        {"handling_time": 0.02, "digestion_time": 0}, _FIGURE_3),
    "half-succeed": Preset(
        "Half of attacks succeed", "Fig. 3C, ε = 0.5. We split its *a* and *c* into behaviour.",
        _BY_BEHAVIOUR, _FIGURE_3),
    "quarter-succeed": Preset(
        "A quarter succeed", "Fig. 3C, ε = 0.25: half the starting slope, and the same plateau.",
        _BY_BEHAVIOUR | {"efficiency": 0.25}, _FIGURE_3),
    "camouflage": Preset(
        "Camouflage", "Prey are harder to notice. It helps them most when they are scarce.",
        _BY_BEHAVIOUR | {"detection": 0.3}, _DEFENCES),
    "escape": Preset(
        "Escape reaction", "Most attacks fail, and so waste time. Handling becomes the limit.",
        _BY_BEHAVIOUR | {"efficiency": 0.1}, _DEFENCES),
    "indigestible": Preset(
        "Hard to digest", "Food stays twice as long in the gut. It helps prey most in a crowd.",
        _BY_BEHAVIOUR | {"transit_time": 0.4}, _DEFENCES),
    "swarm": Preset(
        "A confusing swarm", "Attacks fail more often in a crowd, which bends the curve to a dome.",
        _BY_BEHAVIOUR | {"confusion": 0.08}, _DEFENCES),
}
# fmt: on
UNDEFENDED = {field.key: field.default for field in (*BEHAVIOUR, *CONFUSION)} | _BY_BEHAVIOUR


def is_defence(settings: Settings) -> bool:
    return PRESETS[settings["preset"]].group == _DEFENCES


def hunter(settings: Settings) -> Hunter:
    """Return the model's predator, from whichever of the two descriptions is in use."""
    if _uses_summary(settings):
        return Hunter(*(settings[field.key] for field in (*SUMMARY, *CONFUSION)))
    return Hunter.from_behaviour(**{f.key: settings[f.key] for f in (*BEHAVIOUR, CONFUSION[0])})


def implied(given: Settings) -> Settings:
    """If a link gives values from only one description of the predator, select that description."""
    kinds = {"summary": SUMMARY, "behaviour": BEHAVIOUR}
    named = [kind for kind, fields in kinds.items() if any(field.key in given for field in fields)]
    return {"from": named[0]} if len(named) == 1 else {}


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Keep the same predator when the way of describing it changes.

    The two are related by a = β·γ·ε, b = t_att/ε + t_eat and c = s·t_dig. Three numbers cannot fix
    seven, so in going to behaviour γ, ε and s keep their values, except that a γ of 0 becomes 1.
    The attacks' share of handling then divides b between attacking and eating.
    """
    s = scene.settings
    if key != "from":
        return {}
    if _uses_summary(s):
        summarised = hunter(s | _BY_BEHAVIOUR)
        values = {field: getattr(summarised, field.key) for field in (*SUMMARY, CONFUSION[1])}
    else:
        detection, attacking = s["detection"] or 1, s["handling_time"] * s["attack_share"]
        found = (
            s["success_rate"] / (detection * s["efficiency"]),
            *(detection, s["efficiency"], attacking * s["efficiency"]),
            *(s["handling_time"] - attacking, s["prey_size"], s["digestion_time"] / s["prey_size"]),
        )
        values = dict(zip(BEHAVIOUR, found, strict=True))
    return {field.key: field.clamp(float(f"{value:.6g}")) for field, value in values.items()}

"""The controls of the mixed-prey page. Each of the paper's experiments is a preset."""

from functools import partial

import numpy as np

from layouts.settings.fields import Choice, Number, Settings, Switch
from layouts.settings.form import Preset, Scene
from layouts.text import brief, listing
from model.arrays import Floats
from model.data.sabelis import EXPERIMENTS, PREDATORS, REPLICATES, STAGES, Experiment
from model.mixtures import Forager, offered_stages

PLURALS = {stage: "larvae" if stage == "larva" else f"{stage}s" for stage in STAGES}
COLOURS = dict(
    zip(STAGES, ("amber", "sky", "satiation", "oviposition", "muted", "variance"), strict=True)
)
DASHES = dict(zip(STAGES, ("solid", "dash", "dashdot", "dot", "sparse", "longdash"), strict=True))
_ABOUT = {
    "egg": "small and still",
    "larva": "the first stage that walks",
    "protonymph": "the second stage that walks",
    "deutonymph": "the last stage before the adult (female ones)",
    "male": "small adults",
    "female": "large adults, not yet laying, that a nearly full predator seldom takes",
}
_NAMES = {key: f"*{predator.name}*" for key, predator in PREDATORS.items()}
_STAGE_NAMES = {stage: plural.title() for stage, plural in PLURALS.items()}
_UNITS = {unit: f"{unit} µg" for unit in ("0.05", "0.1", "0.2", "0.3", "0.4", "0.5", "1")}


def _is_offered(stage: str, settings: Settings) -> bool:
    return stage in offered_stages(settings["predator"])


# fmt: off
PREY = (
    Choice("predator", "Predator", "persimilis", _NAMES),
    *(
        Number(stage, _STAGE_NAMES[stage], 0, 0, 1000, "log", offset=0.2, unit="per cm²",
               when=partial(_is_offered, stage), help=f"Spider-mite {PLURALS[stage]}: {about}.")
        for stage, about in _ABOUT.items()
    ),
    Number("temperature", "Temperature", 20, 12, 35, unit="°C",
           help="Sabelis assumes that her gut empties in proportion to the degrees above 11 °C. "
                "We let nothing else change with warmth."),
)
SERIES = (
    Choice("from", "Replace", "egg", _STAGE_NAMES, menu=True),
    Choice("to", "With", "female", _STAGE_NAMES, menu=True),
)
CHAIN = (
    Choice("unit", "Food unit", "0.5", _UNITS, menu=True,
           help="The gut fills and empties in steps of this size. The paper does not state it; "
                "we found each predator's by search."),
    Switch("handling", "Allow for handling time", True,
           help="Slows the capture of each stage by the time that its own meals take (Table 5)."),
)
# fmt: on


def _calibration(predator: str) -> Settings:
    """Return the temperature and the food unit that reproduce the paper's predictions."""
    return {"temperature": PREDATORS[predator].temperature, "unit": f"{PREDATORS[predator].unit:g}"}


def density_text(density: float, stage: str) -> str:
    """Return a density with the name of its stage, such as "15 eggs"."""
    return f"{brief(density)} {stage if density == 1 else PLURALS[stage]}"


def mixture_text(experiment: Experiment) -> str:
    """Return the prey that an experiment offered, such as "15 eggs and 0.5 females"."""
    return listing(
        density_text(result.density, stage) for stage, result in experiment.results.items()
    )


def _preset(experiment: Experiment) -> Preset:
    predator = experiment.predator
    other = "female" if predator == "persimilis" else "larva"
    values: Settings = {stage: result.density for stage, result in experiment.results.items()}
    values |= {"predator": predator, "to": next((s for s in values if s != "egg"), other)}
    source = (
        f"A predatory mite hunts spider mites on rose leaf: {REPLICATES} trials of "
        f"{experiment.hours:g} hours (Table {experiment.table})."
    )
    group = f"Table {experiment.table}: {_NAMES[predator]}, prey per cm²"
    return Preset(mixture_text(experiment), source, values | _calibration(predator), group)


def _key(experiment: Experiment) -> str:
    mix = "-".join(f"{stage}{result.density:g}" for stage, result in experiment.results.items())
    return f"{experiment.predator}-{mix}"


BY_PRESET = {_key(experiment): experiment for experiment in EXPERIMENTS}
PRESETS = {key: _preset(experiment) for key, experiment in BY_PRESET.items()}
DEFAULT = "persimilis-egg15-female0.5"
# The preset that is selected when the user changes to each predator.
_PRESET_FOR = {"persimilis": DEFAULT, "occidentalis": "occidentalis-egg5-female5"}


def implied(given: Settings) -> Settings:
    """Return the defaults that a link implies.

    If it gives the density of any stage, the stages that it does not give are 0. If it names a
    predator, the temperature and the food unit are those calibrated for that predator.
    """
    values: Settings = dict.fromkeys(STAGES, 0) if given.keys() & set(STAGES) else {}
    return values | (_calibration(given["predator"]) if "predator" in given else {})


def conflicts(settings: Settings) -> dict[str, str]:
    """Return a message for each setting that uses an unavailable stage, or one stage twice."""
    offered = offered_stages(settings["predator"])
    reason = f"Table 1 has no food content for {PREDATORS[settings['predator']].name} on this stage"
    found = {
        stage: f"{reason}, so use 0" for stage in STAGES if settings[stage] and stage not in offered
    }
    found |= {
        end: f"{reason}, so use another" for end in ("from", "to") if settings[end] not in offered
    }
    if settings["from"] == settings["to"]:
        found |= dict.fromkeys(("from", "to"), "use two different stages")
    return found


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Keep the settings valid when the predator or an end of the replacement series changes."""
    settings = scene.settings
    offered = offered_stages(settings["predator"])
    changes: Settings = {}
    if key == "predator":
        changes = _calibration(settings["predator"]) | {s: 0 for s in STAGES if s not in offered}
        changes["preset"] = _PRESET_FOR[settings["predator"]]
        if not {settings["from"], settings["to"]} <= set(offered):
            changes |= {"from": "egg", "to": "female"}
    elif key in ("from", "to") and settings["from"] == settings["to"]:
        changes = {
            "to" if key == "from" else "from": next(s for s in offered if s != settings[key])
        }
    return changes


def name_pin(pin: Settings) -> tuple[str, tuple[str, ...]]:
    """Return a name for pinned settings, and the keys whose values that name already gives."""
    mix = [density_text(pin[stage], stage) for stage in STAGES if pin[stage]] or ["no prey"]
    return f"{_NAMES[pin['predator']]} on {listing(mix)}", ("predator", *STAGES)


def forager(settings: Settings) -> Forager:
    unit = float(settings["unit"])
    return Forager(settings["predator"], settings["temperature"], unit, settings["handling"])


def densities(settings: Settings) -> Floats:
    """Return the density of each of STAGES, per cm²."""
    return np.array([settings[stage] for stage in STAGES], dtype=np.float64)


def matching_experiment(settings: Settings) -> Experiment | None:
    """Return the experiment that offered this very mixture to this predator, if there is one."""
    mix = {stage: settings[stage] for stage in STAGES if settings[stage]}
    for experiment in EXPERIMENTS:
        offered = {stage: result.density for stage, result in experiment.results.items()}
        if experiment.predator == settings["predator"] and offered == mix:
            return experiment
    return None

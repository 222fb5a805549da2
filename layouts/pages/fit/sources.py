"""Which trials are fitted: the user's, a link's, a data set, simulated ones, or Sabelis's."""

import math
import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from layouts.charts.chart import Chart
from layouts.datasets.offer import DATA_SETS, PREFIX, chosen
from layouts.pages import mites, protocol
from layouts.pages.fit.linked import read_linked
from layouts.settings.fields import SEED, Choice, Number, Settings, Text, read_numbers
from layouts.settings.form import Scene
from layouts.settings.links import query_string
from layouts.text import plain
from model.data import sabelis
from model.fitting import MODELS, Quantity
from model.satiation.simulated.experiment import virtual_trials
from model.satiation.transient.trial import Protocol
from model.trials.record import Trials
from model.trials.roles.columns import MAX_GROUPS

MOST_DENSITIES = 12
_EXAMPLES = {
    "persimilis-eggs": ("persimilis", "egg"),
    "persimilis-females": ("persimilis", "female"),
    "occidentalis-eggs": ("occidentalis", "egg"),
    "occidentalis-larvae": ("occidentalis", "larva"),
}
_LABELS = {"mine": "My trials", "virtual": "Virtual experiment"} | {
    key: f"Sabelis: {sabelis.PREDATORS[predator].name} on {key.split('-')[1]}"
    for key, (predator, _) in _EXAMPLES.items()
}
_LABELS["link"] = "Shared in this link"


def _densities(text: str) -> list[float]:
    return read_numbers(text, Number("densities", "", 1, 0.001, 1000), MOST_DENSITIES)


def _check_fingerprint(text: str) -> None:
    if not re.fullmatch("[0-9a-f]{1,8}", text):
        raise ValueError("use up to 8 digits and letters from a to f")


# fmt: off
SOURCE = Choice("source", "Trials to fit", "mine", _LABELS, menu=True, view=True, kept=True,
                stored={"mine": "trials"}, extra=DATA_SETS,
                only_if={"link": lambda settings: bool(settings["means"])})
MODEL = Choice("model", "Model", "type2", {k: m.title for k, m in MODELS.items()}, menu=True,
               view=True)
GROUP = Number("group", "Group", 0, 0, MAX_GROUPS, whole=True, slider=False, view=True)
RESAMPLING = (
    Number("resamples", "Resamples", 999, 99, 4999, whole=True, slider=False, view=True),
    SEED,
)
DESIGN = (
    Text("densities", "Densities, per cm²", "0.05,0.1,0.25,0.5,1,2,4", _densities),
    Number("replicates", "Arenas at each", 10, 1, 100, whole=True, slider=False),
    Number("hours", "Duration", 24, 0.25, 96, unit="hours", slider=False),
    protocol.HUNGER,
    replace(protocol.STARVED, slider=False, when=lambda s: s["hunger"] == "starved"),
    protocol.REPLACED,
    replace(protocol.AREA, slider=False, when=lambda s: not s["replaced"]),
)
# fmt: on
PREDATOR = (*mites.CAPTURE, mites.CAP, *mites.EFFICIENCY)
LINK_ONLY = (
    GROUP,
    *mites.EGGS,
    Text("means", "Shared means", "", read_linked, view=True, kept=True),
    Text("omitted", "Trials left out of the link", "", _check_fingerprint, view=True, kept=True),
)


class Source(NamedTuple):
    """The chosen trials, and where they are from."""

    kind: str  # mine, shared (in a link), hosted (a deployment's data set), virtual or published
    name: str  # the label of its points in a legend
    trials: Trials  # all groups, even if only one is fitted
    file_name: str = ""  # of a data set
    credit: str = ""  # where a data set or a link's means are from; it may be a user's text
    is_simulated: bool = False

    @property
    def can_rank(self) -> bool:
        """Whether models can be ranked.

        A link's means are weighted to reproduce one model's estimates, so they would not rank the
        models as their trials did.
        """
        return self.kind != "shared" or self.trials.n is None

    @property
    def area_unit(self) -> str:
        is_ours = self.kind in ("virtual", "published")
        return "arena" if not is_ours and (self.trials.area == 1).all() else "cm²"

    def unit(self, quantity: Quantity) -> str:
        return quantity.unit.format(time=self.trials.time_unit, area=self.area_unit)


def source(scene: Scene) -> Source:
    """Return the chosen trials, or the virtual experiment if the user has not yet added any."""
    s = scene.settings
    if s["source"] in _EXAMPLES:
        return Source("published", "Measured by Sabelis", _published(*_EXAMPLES[s["source"]]))
    if s["source"] == "mine" and scene.data.get("trials"):
        return Source("mine", "Your trials", Trials.from_json(scene.data["trials"]))
    if s["source"] == "link" and s["means"]:
        trials = read_linked(s["means"])
        name = f"{'Trials' if trials.n is None else 'Means'} shared in this link"
        return Source("shared", name, trials, credit=name)
    if hosted := chosen(s["source"]):
        return Source(
            "hosted", hosted.label, hosted.trials, hosted.file, hosted.credit, hosted.simulated
        )
    density = np.array(_densities(s["densities"]))
    run = Protocol(
        1.0 if s["replaced"] else s["area"],
        s["hours"] / 24,
        protocol.first_satiation(s),
        s["replaced"],
        *protocol.efficiency(s),
    )
    trials = virtual_trials(
        mites.parameters(s), density, run, replicates=s["replicates"], seed=s["seed"]
    )
    return Source("virtual", "Simulated trials", trials, is_simulated=True)


def _published(predator: str, stage: str) -> Trials:
    experiments = sabelis.single_stage(predator, stage)
    density, mean, se, _ = np.array([e.results[stage] for e in experiments], dtype=np.float64).T
    ones = np.ones(len(density))
    note = (
        f"From Sabelis (1990), Table {experiments[0].table}. Prey were not replaced, but no mean "
        f"exceeds {math.ceil(round(100 * max(mean / density) / sabelis.DISC_AREA, 6))}% of those "
        "on the leaf disc, so the density is taken as constant."
    )
    return Trials(
        offered=density,
        eaten=mean,
        se=se,
        n=sabelis.REPLICATES * ones,
        duration=experiments[0].hours * ones,
        time_unit="hour",
        predators=ones,
        area=ones,
        replaced=True,
        notes=(note,),
    )


def link_to(name: str) -> str:
    """Return the path that opens one of a deployment's data sets."""
    return f"/fit?{query_string({SOURCE.key: PREFIX + name})}"


def fingerprint(trials: Trials) -> str:
    """Return a short checksum of the counts.

    A link that omits the trials carries it. The page can then tell the sender, whose browser holds
    those trials, from someone whose browser holds others.
    """
    counts = np.concatenate([trials.offered, trials.eaten]).astype("<f8")
    return f"{zlib.crc32(counts.tobytes()) >> 8:06x}"


def credited(draw: Callable[[Scene], Chart]) -> Callable[[Scene], Chart]:
    """Wrap a function that draws a chart, so that the chart credits the source of its points."""

    def with_credit(scene: Scene) -> Chart:
        chart = draw(scene)
        chart.credit = scene.work.source.credit
        return chart

    return with_credit


def implied(given: Settings) -> Settings:
    """Return the defaults that a link implies: if it holds means, those are the trials to fit."""
    return {"source": "link"} if given.get("means") else {}


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Return the settings that change with `key`.

    Changing the virtual experiment selects it, and choosing other trials selects all their groups.
    """
    if key in (field.key for field in (*DESIGN, *PREDATOR)):
        return {"source": "virtual", "omitted": ""}
    return {"group": 0, "omitted": ""} if key == "source" else {}


def caption(scene: Scene) -> str:
    """Say whose trials a saved image shows."""
    source, group = scene.work.source, scene.work.group
    text = source.name
    if source.kind == "published":
        text = plain(_LABELS[scene.settings["source"]])
    elif source.kind == "virtual":
        text = f"{source.name}: {plain(mites.PRESETS[scene.settings['preset']].label)}"
    return text if group is None else f"{text}, group {group}"


def describe(scene: Scene) -> str:
    """Return the settings that made the trials, for a CSV."""
    if scene.work.source.credit:
        return str(scene.work.source.credit)
    if scene.work.source.kind != "virtual":
        return plain(_LABELS[scene.settings["source"]])
    fields = (*DESIGN, *PREDATOR)
    values = "; ".join(f"{f.key}={f.write(scene.settings[f.key])}" for f in fields)
    return f"Simulated; preset={scene.settings['preset']}; {values}"

"""The parts of the page that describe the chosen trials.

They are the progress bar, the account of how the trials were read, the menu of groups, and the link
that shows the trials in the explorer.
"""

import htpy as h

from layouts.pages import mites
from layouts.pages.fit import origin
from layouts.pages.fit.form import conversions
from layouts.pages.fit.sources import GROUP
from layouts.pages.means import means_of, read_means
from layouts.pages.protocol import HUNGER, STARVED
from layouts.settings.form import Scene
from layouts.settings.links import query_string
from layouts.text import brief, listing
from model.data.sabelis import REPLICATES

PROGRESS = h.div("#progress.card.buttons", hidden=True)[
    h.label(for_="progress-bar"), h.progress("#progress-bar"), h.button(type="button")
]


def as_read(scene: Scene) -> h.Node:
    """Say how the trials were read. Published means are densities, and need no conversion."""
    kind, trials = scene.work.source.kind, scene.work.source.trials
    if kind != "published":
        roles = bool(trials.roles) and h.p[f"The file gave {listing(trials.roles)}."]
        return [roles, conversions(trials)]
    each = f", each of {REPLICATES} trials of {brief(trials.duration[0])} hours with one predator."
    return [h.p[h.b[f"{len(trials)} means"], each], [h.p(".quiet")[note] for note in trials.notes]]


def origin_notices(scene: Scene) -> h.Node:
    """Return the notices above the graphs: whose trials these are, and any data sets left out."""
    return [origin.card(scene), origin.mistakes()]


def group_menu(scene: Scene) -> h.Node:
    groups, chosen = scene.work.source.trials.groups, scene.work.group
    options = [
        h.option(value=i, selected=name == chosen)[name or "All together"]
        for i, name in enumerate([None, *groups])
    ]
    return (
        len(groups) > 1
        and h.div(".field.choice", data_field=GROUP.key)[
            h.label(for_="value-group")[GROUP.name], h.select("#value-group")[options]
        ]
    )


def to_explorer(scene: Scene) -> h.Node:
    """Return the link that lays these trials over the satiation model."""
    kind, trials = scene.work.source.kind, scene.work.analysis.trials
    if kind == "published":
        return None
    if kind == "hosted":  # the explorer shows all its groups together
        trials = scene.work.source.trials
    has_area = scene.work.source.area_unit != "arena"
    text = means_of(trials, simulated=kind == "virtual", has_area=has_area)
    try:
        density = read_means(text).observed["predation"].density
    except ValueError:
        return h.p(".quiet")["These densities or rates are too large for the satiation model."]
    view = {key: f"{value:g}" for key, value in mites.span_densities(density).items()}
    if kind == "hosted":
        link = h.a(href=f"./?{query_string({'observed': scene.settings['source']})}")
    elif kind == "mine":  # the browser keeps the means, so that the link does not hold them
        link = h.a(href=f"./?{query_string({'observed': 'mine'} | view)}", data_means=text)
    else:
        is_set = kind == "virtual" and scene.settings["hunger"] != "adapted"
        hunger = {f.key: f.write(scene.settings[f.key]) for f in (HUNGER, STARVED) if is_set}
        link = h.a(
            href=mites.link_with_predator(scene.settings, "/", {"data": text} | hunger | view)
        )
    return h.p[link["Lay these trials over the satiation model"]]

"""The trials with their fitted curves, and the residuals."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from layouts.charts.chart import DASHES, Axis, Chart, Mark, band, curve
from layouts.page import shows_step
from layouts.pages.fit import points, words
from layouts.pages.fit.arenas import MOST_VALUES, Design, Level, exposures, grid, is_uniform, levels
from layouts.pages.fit.estimates import differing
from layouts.pages.fit.progress import Work
from layouts.settings.form import Scene
from model import fitting
from model.arrays import Floats
from model.fitting import MODELS, Fit
from model.fitting.groups import group_part
from model.fitting.means import Observed
from model.fitting.resumable import Analysis
from model.trials.record import Trials

MOST_BANDS = 6  # with more curves than this, their bands would hide them
MOST_CROSSED = 9  # the most curves to draw when each group has one for each level
_DASHED = list(DASHES)[1:]
_NO_PREDATOR = "With no predator"


def _legend_entry(name: str, dash: str) -> Mark:
    """Return a legend entry for a dash pattern that is drawn in several colours."""
    return Mark("line", name, [0], [0], "muted", dash)


class _Curves:
    """Draws fitted curves, and collects their 95% bands in `bands`.

    If the arenas differ in exposure or area, their counts cannot be compared, so the curves are
    drawn as rates per predator and unit of time.
    """

    def __init__(self, work: Work) -> None:
        analysis, self.is_grouped = work.analysis, points.by_group(work)
        self.analysis, self.x = analysis, grid(analysis.trials)
        self.are_rates = not is_uniform(analysis.trials)
        self.bands: list[Mark] = []
        # Different numbers of predators have the same curve of rates, unless they interfere or
        # deplete the prey.
        differ = (
            work.by or "interference" in analysis.options.extras or not analysis.trials.replaced
        )
        most = 3 if self.is_grouped else MOST_VALUES  # each group then has a curve at each
        self.levels: list[Level] = levels(analysis.trials, work.by, most) if differ else []

    def line(self, name: str, fit: Fit, design: Design, colour: str, dash: str = "solid") -> Mark:
        y = design.eaten(fit, self.x) / (design.exposure if self.are_rates else 1)
        return Mark("line", name, self.x, y, colour, dash, fit=False)

    def add_band(self, fit: Fit, design: Design, colour: str) -> None:
        if (draws := self.analysis.draws_of(fit)) is None:
            return
        low, high = np.array(design.band(fit, draws, self.x))
        if np.isfinite(high).all():
            each = design.exposure if self.are_rates else 1
            mark = band("95% band", self.x, low / each, high / each, colour)
            self.bands.append(replace(mark, fit=False, legend=not self.bands))

    def of_all(self, fit: Fit) -> list[Mark]:
        """Return the curve of the fit to all trials, or one for each level if those differ."""
        trials, title = self.analysis.trials, MODELS[fit.model].title
        is_grouped = self.is_grouped
        if not (found := self.levels):
            design = Design.of(trials)
            y = self.line(title, fit, design, "predation").y
            if is_grouped:
                return [replace(curve(f"{title}, all together", self.x, y, "predation"), width=2)]
            colour = "ink" if levels(trials) else "predation"
            self.add_band(fit, design, colour)
            return [curve(title, self.x, y, colour)]
        lines = []
        styles = zip(found, points.level_colours(found), cycle(["solid", *_DASHED]), strict=False)
        for i, (each, colour, dash) in enumerate(styles):
            name = f"{title}, {each.value}"
            if is_grouped:
                line = replace(self.line(name, fit, each.design, "predation", dash), width=1.5)
            else:  # the legend shows this level's points instead
                dash = "solid" if i < len(points.LEVEL_COLOURS) else "dash"
                line = replace(self.line(name, fit, each.design, colour, dash), legend=False)
            if not is_grouped and len(found) <= MOST_BANDS:
                self.add_band(fit, each.design, colour)
            lines.append(replace(line, fit=True))
        return lines

    def of_groups(self) -> list[Mark]:
        """Return the curve of each group's own fit, unless none of its parameters is identified."""
        analysis, lines = self.analysis, []
        for group, fit, colour in zip(
            analysis.groups, analysis.by_group, points.GROUP_COLOURS, strict=False
        ):
            if set(fit.curve.own) <= set(fit.unidentified):
                continue
            design = Design.of(group_part(analysis.trials, group))
            line = self.line(f"{group}, {MODELS[fit.model].title}", fit, design, colour)
            lines.append(replace(line, width=2.5, legend=False))
            self.add_band(fit, design, colour)
        return lines

    def crossed(self) -> list[Mark]:
        """Return a curve for each combination of group and level.

        The colour shows the group, and the dash pattern the level. There are no such curves unless
        the groups differ and there are at most `MOST_CROSSED` combinations.
        """
        analysis, found, test = self.analysis, self.levels, self.analysis.comparison
        count = len(found) * len(analysis.groups)
        if not (self.is_grouped and test and test.differ and count <= MOST_CROSSED):
            return []
        dashes = list(zip(found, DASHES, strict=False))
        lines = [_legend_entry(each.value, dash) for each, dash in dashes]
        names = np.array(analysis.trials.group, dtype=object)
        for (group, fit), colour in zip(test.fits.items(), points.GROUP_COLOURS, strict=False):
            for each, dash in dashes:
                if (rows := each.rows & (names == group)).any():
                    design = Design.of(analysis.trials.where(rows))
                    design = design._replace(covariates=each.design.covariates)
                    line = self.line(f"{group}, {each.value}", fit, design, colour, dash)
                    lines.append(replace(line, legend=False))
                    if count <= MOST_BANDS:
                        self.add_band(fit, design, colour)
        return lines


def _density_axis(scene: Scene) -> Axis:
    end = grid(scene.work.analysis.trials)[-1]
    return Axis(f"Prey density (per {scene.work.source.area_unit})", limits=(-0.015 * end, end))


def _controls(curves: _Curves) -> list[Mark]:
    """Return the points of the controls, and their curves if mortality is fitted.

    Controls that serve only one group take that group's colour, and the curve of its own fit.
    """
    analysis, controls = curves.analysis, curves.analysis.trials.controls
    if controls is None:
        return []
    groups, served = analysis.groups if curves.is_grouped else [], analysis.trials.served
    own = {
        g: served[:, analysis.trials.groups.index(g)] & (served.sum(axis=1) == 1) for g in groups
    }
    others = ~np.any([np.zeros(len(controls), dtype=bool), *own.values()], axis=0)
    # If any of the remaining controls serve particular groups, no single fit describes them all, so
    # they get no curve.
    fits = {"": None if served[others].any() else analysis.fit}
    fits |= zip(groups, analysis.by_group, strict=False)
    parts, lines = [], []
    for group, colour in [("", "muted"), *zip(groups, points.GROUP_COLOURS, strict=False)]:
        if not (rows := own.get(group, others)).any():
            continue
        whose = f" ({group})" if group else ""
        parts.append(points.Series(f"Controls{whose}", rows, colour, "x-thin"))
        if (fit := fits.get(group)) and "mortality" in fit.parameters:
            design = Design.of(controls.where(rows))
            line = curves.line(f"{_NO_PREDATOR}{whose}", fit, design, colour, "sparse")
            lines.append(replace(line, legend=not group))
    if lines and not lines[0].legend:
        lines.append(_legend_entry(_NO_PREDATOR, "sparse"))
    dead = controls.eaten / (controls.duration if curves.are_rates else 1)
    density = controls.offered / controls.area
    return points.marks(parts, density, dead, curves.x[-1], least=_lowest_density(controls)) + lines


def _lowest_density(trials: Trials) -> Floats | None:
    """Return the lowest density at which each count is possible, or None if prey were replaced."""
    return None if trials.replaced else trials.eaten / trials.area


def fit_chart(scene: Scene, *, may_cross: bool = True) -> Chart:
    """Return the chart of the trials and the fitted curves.

    If `may_cross` is false, each group has one curve, and never one for each level.
    """
    analysis: Analysis = scene.work.analysis
    trials, fit, curves = analysis.trials, analysis.fit, _Curves(scene.work)
    each = exposures(trials) if curves.are_rates else 1
    margin = None
    if trials.n is not None and trials.se is not None:
        margin = Observed(trials.offered, trials.eaten, trials.se, trials.n).margin / each
    parts, density = points.series(scene.work), trials.offered / trials.area
    dots = points.marks(
        parts, density, trials.eaten / each, curves.x[-1], margin, _lowest_density(trials)
    )
    is_grouped = curves.is_grouped
    lines = crossed = curves.crossed() if may_cross else []
    if not crossed:
        lines = curves.of_all(fit) if fit and not (is_grouped and differing(analysis)) else []
        lines += curves.of_groups() if is_grouped else []
    typical = Design.of(trials)
    others = [name for name in scene.settings["overlays"] if name in analysis.fits]
    overlays = [
        curves.line(MODELS[name].title, analysis.fits[name], typical, "muted", dash)
        for name, dash in zip(others, cycle(_DASHED), strict=False)
    ]

    has_mortality, is_unnamed = (
        "mortality" in analysis.options.extras,
        any(not m.legend for m in lines),
    )
    at_median = "Groups" if is_grouped and not crossed else "Other models" if overlays else ""
    by_predators = bool(levels(trials)) and not scene.work.by
    other_design = (trials.duration if by_predators else exposures(trials), trials.area)
    columns = {each.column for each in fit.covariates.values()} if fit else set()
    at_mean = columns - {None if at_median else scene.work.by}
    notes = {
        f"Lines are the {MODELS[analysis.model].title} fit.": is_unnamed and not is_grouped,
        f"Each group has its own {MODELS[analysis.model].title} fit, in its colour.": is_unnamed
        and is_grouped,
        f"{points.MOST_POINTS:,} of {len(trials):,} trials are drawn; all are fitted.": len(trials)
        > points.MOST_POINTS,
        "The groups are drawn together: choose one to see its own curve.": differing(analysis)
        and not is_grouped,
        "Arenas differ, so curves are for the median one.": not trials.replaced
        and any(np.ptp(values) for values in other_design),
        f"{at_median} are drawn for the median number of predators.": at_median and by_predators,
        f"{'Covariates' if at_mean == columns else 'Other covariates'} are at the mean.": at_mean,
        "Points that would overlap stand side by side.": not all(
            np.isin(mark.x, density).all() for mark in dots
        ),
        f"Controls are per {trials.time_unit}.": bool(trials.controls) and curves.are_rates,
        "Bars are 95% intervals.": margin is not None and np.isfinite(margin).any(),
    }
    # A lesson's step page has no summary sentence, so the note gives the handling time.
    if shows_step(scene.settings):
        notes[words.handling_phrase(scene)] = True
    title = f"Prey {'dead' if has_mortality else 'eaten'} per trial"
    if curves.are_rates:
        title = f"{'Deaths' if has_mortality else 'Prey'} per predator per {trials.time_unit}"
    marks = [*dots, *_controls(curves), *lines, *curves.bands, *overlays]
    below = -0.02 * float((trials.eaten / each).max())  # so that a point at 0 shows whole
    note = " ".join(text for text, holds in notes.items() if holds)
    return Chart(_density_axis(scene), Axis(title, least=(below, 0)), marks, note)


def residual_chart(scene: Scene) -> Chart:
    analysis: Analysis = scene.work.analysis
    trials, fit, x = analysis.trials, analysis.fit, grid(analysis.trials)
    own = differing(analysis)
    name = (
        "Each group's own fit" if own else "The fit to all groups" if analysis.groups else "The fit"
    )
    marks = [Mark("line", name, x[[0, -1]], [0, 0], "predation")]
    if fit:
        residuals = np.full(len(trials), np.nan) if own else fitting.residuals(trials, fit)
        for group, part in own.items():
            rows = trials.group_numbers == trials.groups.index(group)
            residuals[rows] = fitting.residuals(group_part(trials, group), part)
        density = trials.offered / trials.area
        marks += points.marks(points.series(scene.work), density, residuals, x[-1])
    note = "A trend would suggest a wrong shape."
    if len(marks) > 2 and not own:
        note += " Colours should mix."
    return Chart(_density_axis(scene), Axis("Pearson residual", least=(-2, 2)), marks, note)

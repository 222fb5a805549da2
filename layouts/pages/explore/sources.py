"""Where the explorer's numbers come from, and the model in equations."""

import htpy as h

from layouts.settings.form import Scene
from layouts.text import brief, equation, number, percent, prose, rich, table
from model.data import van_rijn

_MEASURED = {
    "egg_weight": ("Weight of an egg, *E*", "µg", "Table 1"),
    "body_weight": ("Net body weight, *B*", "µg", "Table 1"),
    "respiration": ("Respiration and transpiration, *m*", "per day", "Table 1"),
    "gut_capacity": ("Gut capacity, *G*", "µg", "Table 1"),
    "food_content": ("Food in one larva", "µg", "Table 2b"),
    "activity": ("Share of time walking, *f*", "", "Fig. 3A"),
    "speed": ("Walking speed, *v*", "mm/s", "Fig. 3B"),
    "reach": ("Reach of the front legs, *d*_{p}", "mm", "Table 2a"),
    "prey_diameter": ("Diameter of a larva, *d*_{n}", "mm", "Table 2b"),
}
_THRIPS = {"cucumeris": "Frankliniella occidentalis", "barkeri": "Thrips tabaci"}
_FORMULAS = {
    "b": ("*b*", r"f\,v\,(d_p + d_n)\,b_k", "Eqs. 21, 22"),
    "w_p": ("*w*_{p}", r"\text{food}/G", "Table 2b"),
    "psi": ("ψ", r"mB/(0.95\,aG)", "Eq. 7"),
    "omega": ("ω", r"0.95\,aG/E", "Eq. 7"),
}


def derivation(scene: Scene) -> h.Node:
    """Return the tab that shows how the preset's parameters follow from measurements."""
    key = scene.settings["preset"]
    if key not in van_rijn.PARAMETERS:
        return prose(
            "This preset is **derived here, not published**. Its *b*, *c* and *z* are Eq. 2 fitted "
            "by relative least squares to Sabelis's captures per contact (Table 4) times his "
            "contact rates (Table 3; × 0.8 for eggs). Its *w*_{p} is a prey's food (Table 1) over "
            "the gut's capacity, and *a*, ψ and ω follow from his Table 2. The tables are under "
            "[Mixed prey](./mixtures?tab=tables).",
            "Choose a preset on thrips to see parameters built from weights and walking.",
        )
    preset, measured = van_rijn.PARAMETERS[key], van_rijn.MEASUREMENTS[key.split("-")[0]]
    derived = van_rijn.derive(measured, preset.a, van_rijn.SUCCESS_SCALE[key])
    inputs = [
        [rich(name), f"{getattr(measured, field):g} {unit}", source]
        for field, (name, unit, source) in _MEASURED.items()
    ]
    inputs += [
        [rich("Scale of capture success, *b*_{k}"), f"{van_rijn.SUCCESS_SCALE[key]:g}", "Table 3"],
        [rich("Capture threshold, *c*"), f"{preset.c:g}", "Table 3"],
        [rich("Shape of appetite, *z*"), f"{preset.z:g}", "Table 3"],
        [rich("Gut clearing, *a*"), f"{preset.a:g} per day", "Table 1"],
    ]
    results = [
        [
            rich(name),
            equation(latex),
            getattr(derived, field),
            brief(getattr(preset, field)),
            source,
        ]
        for field, (name, latex, source) in _FORMULAS.items()
    ]
    system, variant = key.split("-")
    excess = derived.search_rate / measured.printed_search_rate - 1
    return [
        prose(
            f"This is set {variant} of the paper's Table 4, for *N. {system}* on larvae of "
            f"*{_THRIPS[system]}*. None of it was fitted to the predation curve. The mites were "
            "weighed and watched, and *b*_{k}, *c* and *z* describe how often a meeting ended in a "
            "kill. But *a* was tuned to the eggs laid in the feeding trials, so the height of the "
            "egg curve is no test of the model."
        ),
        table("What was measured or estimated", ["Quantity", "Value", "Source"], inputs),
        table("What follows", ["Parameter", "Formula", "Derived", "Preset", "Source"], results),
        prose(
            "The printed inputs are rounded. By them she searches "
            f"{number(derived.search_rate)} cm² a day, {percent(excess)} above the paper's "
            f"{measured.printed_search_rate:g}, so the derived values differ a little. The paper "
            "calls that area the search rate; our slider *b* is that area times *b*_{k}. Here *m* "
            "is respiration and *v* a speed, unlike on the other pages."
        ),
        table(
            "The dotted lines: what this species did with ample prey in other studies, as the "
            "paper quotes them",
            ["Study", "Response", "Per day"],
            [
                [value.source, value.response, brief(value.value)]
                for value in van_rijn.QUOTED[system]
                if not value.own_study
            ],
        ),
    ]


MODEL = h.div(".text")[
    prose(
        "Satiation *s* is the share of her gut that is full. It decays at the rate *a*. At prey "
        "density *x* she captures prey at the rate *x·g*(*s*), and each capture raises *s* by "
        "*w*_{p}, up to 1. Prey are met at random, and eating takes no time."
    ),
    equation(r"g(s) = b\,\frac{c - s}{1 + zs}\quad(s < c)"),
    prose(
        "Metz, Sabelis & Kuchlein (1988) picture many such mites as sand on a conveyor belt. "
        "Digestion carries every grain towards empty, and each capture throws one back towards "
        "full. In the steady state the heap keeps its shape, because as many mites are carried "
        "past each level as jump back across it:"
    ),
    equation(r"a\,s\,p(s) = x\int_{s - w_p}^{s} g(u)\,p(u)\,du"),
    prose(
        "Kills per day, *F*, and eggs per day, *R*, are averages over that distribution, *p*(*s*):"
    ),
    equation(r"F = x\,\mathrm{E}[g(s)]"),
    equation(r"R = \omega\,\mathrm{E}[\max(0, s - \psi)]"),
    prose(
        "The paper derives ω in proportion to *a*, and ψ in proportion to 1/*a* (Eq. 7). Here each "
        "has its own slider, so dragging *a* alone breaks her balance of food and eggs.",
        "**The same letters mean other things elsewhere.** Under [Handling](./handling), *a* is a "
        "success rate, *b* a handling time, *c* a digestion time and *s* the share of the gut that "
        "one prey fills. Metz and Sabelis write *m* for the gut's capacity, *s* for the food in it "
        "in µg, and *R* for the share of contacts that end in a kill. In the "
        "[Greenhouse](./patches), density is *m*, per leaf.",
    ),
    prose(
        "**A trial** follows the same mite in time (Eq. 5), from a set hunger. Unless prey are "
        "replaced, each kill lowers their density. The paper's own trials lasted three days, and "
        "kept at least half of their prey. Solving the model for other designs is our doing."
    ),
    table(
        "Corrections to the text of the paper that we worked from",
        ["Where", "The form used here"],
        [
            [where, rich(form)]
            for where, form in (
                ("Eq. 5a", "the first term is +∂(*asp*)/∂*s*"),
                ("Eqs. 13 and A5", "*F* = *abcx*/(*a* + *w*_{p}*bx*), for *z* = 0"),
                ("Eq. A6b", "attack rate *bc*, handling time *w*_{p}/(*ac*)"),
                ("Eq. 16", "*b*′ = −*g*′(*c*)"),
                ("Eq. A13", "holds for *z* = 0 only; Eq. A12a is used, and *R* is never negative"),
                ("Table 4", "*F* for predation by *N. barkeri*, sets 2 and 3, is 0.216 and 0.231"),
            )
        ],
    ),
]

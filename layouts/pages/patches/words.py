"""What the greenhouse page says: the live sentence, its cautions, and the model."""

import htpy as h

from layouts.pages.patches.daily import GRAPH_DENSITIES, fraction_eaten, moments
from layouts.settings.form import Scene
from layouts.text import brief, equation, number, percent, prose
from model.data.hemerik_yano import BUGS_RELEASED, INJURY_LEVEL, MOST_BUGS_SEEN, THRIPS_GROWTH
from model.patches.greenhouse import bugs_per_leaf

# A density above the injury level, in thrips per leaf. The sentence says whether the bugs that hold
# the thrips at the injury level would also hold them here.
DENSER = 1.0
# The numbers of bugs needed at the two densities are called equal if they are within this share.
EQUAL_WITHIN = 0.002


def sentence(scene: Scene) -> list[str]:
    eaten, denser = moments(scene)[0].T[
        [GRAPH_DENSITIES.index(INJURY_LEVEL), GRAPH_DENSITIES.index(DENSER)]
    ]
    columns = (
        eaten,
        fraction_eaten(scene, (INJURY_LEVEL,))[:, 0],
        bugs_per_leaf(INJURY_LEVEL, eaten),
        bugs_per_leaf(DENSER, denser),
    )
    return list(map(_sentence, *(column.tolist() for column in columns)))


def _sentence(eaten: float, fraction: float, bugs: float, bugs_if_denser: float) -> str:
    """Return the sentence for one frame.

    `eaten` (thrips per day), `fraction` and `bugs` (needed per leaf) are at the injury level.
    `bugs_if_denser` is the number needed at the density DENSER.
    """
    leaves_per_bug = f" (one per {number(1 / bugs)} leaves)" if bugs < 0.5 else ""
    stability, denser = "", f"{brief(DENSER)} larva per leaf"
    if bugs_if_denser > (1 + EQUAL_WITHIN) * bugs:
        stability = f" The balance is unstable: at {denser} the thrips outgrow them."
    elif bugs_if_denser < (1 - EQUAL_WITHIN) * bugs:
        stability = f" Those bugs would also hold {denser}."
    return (
        f"At the injury level of {INJURY_LEVEL} thrips larvae per leaf the model's bug eats "
        f"**{number(eaten)}** a day, **{percent(fraction)}** of those on the leaves she visits. By "
        f"our arithmetic **{number(bugs, 2)} bugs per leaf**{leaves_per_bug} just match their "
        f"growth.{stability}"
    )


def cautions(scene: Scene) -> list[h.Node]:
    released = " or ".join(map(brief, BUGS_RELEASED))
    return [
        "Our number is no advice on how many to release: it counts only second-instar larvae. In "
        f"greenhouses that the paper cites, {released} young bug per leaf was released; "
        f"counts peaked at {MOST_BUGS_SEEN} per leaf, young and adult."
    ]


MODEL = h.div(".text")[
    prose(
        "An adult female bug walks from leaf to leaf, at about 25 °C. Each leaf holds a random "
        "number of thrips larvae of the second instar (the second stage after the egg). The "
        "economic injury level is the mean density at which their damage starts to cost more than "
        "control; even there most leaves hold none. On arrival, and after each meal, she either "
        "finds the next prey or gives up first. She gives up at the rate"
    ),
    equation(r"h = h_0\,\exp(\beta_{pres}\,\text{pres} + \beta_{time}\,\text{time})"),
    prose(
        "where *pres* is 1 if the leaf held prey when she came, and *time* is her minutes on it "
        "when she last began to search. All times are exponential, and she never fills up. The "
        "paper's flowchart was not available to us; this reading matches its Tables 2 and 3 to "
        "within 10 points. The paper simulated its bugs. We calculate the curves from the same "
        "rules, and the CSV holds both kinds of result.",
        "Here *h* is a rate of leaving, not a fit's handling time. Each β is an effect on that "
        "rate, not the handling page's encounter rate, and *m* is not Sabelis's gut capacity.",
        f"**The number of bugs is our arithmetic, not the paper's.** Thrips at a mean of *m* per "
        f"leaf add {THRIPS_GROWTH}·*m* a day, and we divide that by what one bug eats. Where the "
        "result rises with *m*, the balance is unstable: a few more thrips escape, and a few fewer "
        "decline. The sum leaves out the thrips' other stages, and bugs that breed, die, leave or "
        "get in each other's way.",
        f"The paper's {MOST_BUGS_SEEN} bugs per leaf is no threshold either. It is the most that "
        "Kawai (1995) counted in five greenhouses, in about 60 days after one release, and is "
        "cited to show that bugs are seldom crowded.",
        "Unclumped thrips are our addition, and are scattered at random. Their curve still bends, "
        "so it is not the type I response that the paper's discussion mentions for evenly spread "
        "prey.",
    ),
]

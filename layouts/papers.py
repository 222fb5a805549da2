"""The papers behind the pages, and the sources of their methods."""

from typing import NamedTuple

import htpy as h

from layouts.text import rich


class Paper(NamedTuple):
    short: str  # The short citation, which is shown under a page's question.
    full: str = ""  # The full reference, in the markup that `rich` reads.
    doi: str = ""


VAN_RIJN = Paper(
    "van Rijn, Bakker, van der Hoeven & Sabelis 2005",
    "van Rijn, P. C. J., Bakker, F. M., van der Hoeven, W. A. D. & Sabelis, M. W. (2005). Is "
    "arthropod predation exclusively satiation-driven? *Oikos* 109: 101–116.",
)
# The article's own first page ends it at 205, as do the papers that cite it. The cover sheet of
# the University of Amsterdam's copy says 206.
METZ = Paper(
    "Metz, Sabelis & Kuchlein 1988",
    "Metz, J. A. J., Sabelis, M. W. & Kuchlein, J. H. (1988). Sources of variation in predation "
    "rates at high prey densities: an analytic model and a mite example. *Experimental and "
    "Applied Acarology* 5: 187–205.",
    "10.1007/BF02366094",
)
SABELIS = Paper(
    "Sabelis 1990",
    "Sabelis, M. W. (1990). How to analyse prey preference when prey density varies? A new method "
    "to discriminate between effects of gut fullness and prey type composition. *Oecologia* 82: "
    "289–298.",
    "10.1007/BF00317473",
)
JESCHKE = Paper(
    "Jeschke, Kopp & Tollrian 2002",
    "Jeschke, J. M., Kopp, M. & Tollrian, R. (2002). Predator functional responses: "
    "discriminating between handling and digesting prey. *Ecological Monographs* 72: 95–112.",
    "10.1890/0012-9615(2002)072[0095:PFRDBH]2.0.CO;2",
)
HEMERIK_YANO = Paper(
    "Hemerik & Yano 2011",
    "Hemerik, L. & Yano, E. (2011). Scaling up from individual behaviour of *Orius sauteri* "
    "foraging on *Thrips palmi* to its daily functional response. *Population Ecology*, "
    "published online 13 May 2011.",
)

BURNHAM_ANDERSON = Paper(
    "Burnham & Anderson 2002",
    "Burnham, K. P. & Anderson, D. R. (2002). *Model Selection and Multimodel Inference: A "
    "Practical Information-Theoretic Approach*, 2nd edition. Springer, New York.",
    "10.1007/b97636",
)
EFRON = Paper(
    "Efron 1979",
    "Efron, B. (1979). Bootstrap methods: another look at the jackknife. *Annals of Statistics* "
    "7: 1–26.",
    "10.1214/aos/1176344552",
)
BEDDINGTON = Paper(
    "Beddington 1975",
    "Beddington, J. R. (1975). Mutual interference between parasites or predators and its effect "
    "on searching efficiency. *Journal of Animal Ecology* 44: 331–340.",
    "10.2307/3866",
)
DEANGELIS = Paper(
    "DeAngelis, Goldstein & O'Neill 1975",
    "DeAngelis, D. L., Goldstein, R. A. & O'Neill, R. V. (1975). A model for trophic interaction. "
    "*Ecology* 56: 881–892.",
    "10.2307/1936298",
)
HOLLING = Paper(
    "Holling 1959",
    "Holling, C. S. (1959). Some characteristics of simple types of predation and parasitism. "
    "*Canadian Entomologist* 91: 385–398.",
    "10.4039/Ent91385-7",
)
IVLEV = Paper(
    "Ivlev 1961",
    "Ivlev, V. S. (1961). *Experimental Ecology of the Feeding of Fishes*. Yale University Press, "
    "New Haven.",
)
JULIANO = Paper(
    "Juliano 2001",
    "Juliano, S. A. (2001). Nonlinear curve fitting: predation and functional response curves. In "
    "Scheiner, S. M. & Gurevitch, J. (eds), *Design and Analysis of Ecological Experiments*, 2nd "
    "edition: 178–196. Oxford University Press.",
)
REAL = Paper(
    "Real 1977",
    "Real, L. A. (1977). The kinetics of functional response. *American Naturalist* 111: 289–300.",
    "10.1086/283161",
)
ROGERS = Paper(
    "Rogers 1972",
    "Rogers, D. (1972). Random search and insect population models. *Journal of Animal Ecology* "
    "41: 369–383.",
    "10.2307/3474",
)

ROSENZWEIG_MACARTHUR = Paper(
    "Rosenzweig & MacArthur 1963",
    "Rosenzweig, M. L. & MacArthur, R. H. (1963). Graphical representation and stability "
    "conditions of predator–prey interactions. *American Naturalist* 97: 209–223.",
    "10.1086/282272",
)
ROSENZWEIG = Paper(
    "Rosenzweig 1971",
    "Rosenzweig, M. L. (1971). Paradox of enrichment: destabilization of exploitation ecosystems "
    "in ecological time. *Science* 171: 385–387.",
    "10.1126/science.171.3969.385",
)
THRIPS_GROWTH = Paper(
    "van Rijn, Mollema & Steenhuis-Broers 1995",
    "van Rijn, P. C. J., Mollema, C. & Steenhuis-Broers, G. M. (1995). Comparative life history "
    "studies of *Frankliniella occidentalis* and *Thrips tabaci* (Thysanoptera: Thripidae) on "
    "cucumber. *Bulletin of Entomological Research*.",
)
MANLY = Paper(
    "Manly 1974",
    "Manly, B. F. J. (1974). A model for certain types of selection experiments. *Biometrics* 30: "
    "281–294.",
)


def reference(paper: Paper, anchor: str | None = None) -> h.Element:
    address = f"https://doi.org/{paper.doi}"
    link = h.a(href=address, target="_blank", rel="noopener")[f"doi:{paper.doi}"]
    return h.p(".quiet.reference", id=anchor)[rich(paper.full), " ", link if paper.doi else None]

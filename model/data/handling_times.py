"""Handling times that were observed directly, to compare with those that a fit gives."""

from typing import NamedTuple

from model.data import sabelis, van_rijn


class ObservedHandling(NamedTuple):
    predator: str
    prey: str
    minutes: tuple[float, float]  # spent on one prey, when nearly satiated and when hungry
    source: str


def _sabelis(predator: str, stage: str, prey: str) -> ObservedHandling:
    hungry, satiated = sabelis.PREDATORS[predator].stages[stage].handling
    name = sabelis.PREDATORS[predator].name
    return ObservedHandling(name, prey, (satiated, hungry), "Sabelis 1990, Table 5")


def _van_rijn(predator: str, prey: str) -> ObservedHandling:
    """The paper's text gives one rough range for both mites, feeding on F. occidentalis."""
    return ObservedHandling(
        predator, prey, (van_rijn.HANDLING_MINUTES, 30), "van Rijn 2005, Fig. 3E"
    )


OBSERVED_HANDLING = {
    "persimilis-eggs": _sabelis("persimilis", "egg", "an egg"),
    "persimilis-females": _sabelis("persimilis", "female", "a female"),
    "occidentalis-eggs": _sabelis("occidentalis", "egg", "an egg"),
    "occidentalis-larvae": _sabelis("occidentalis", "larva", "a larva"),
} | {
    f"{species}-{number}": _van_rijn(f"N. {species}", prey)
    for species, prey in (("cucumeris", "a larva"), ("barkeri", "a larva of a larger thrips"))
    for number in (1, 2, 3)
}

"""Interpret the name of a column, by matching its words against lists of known words."""

import re
import unicodedata
from enum import IntEnum
from itertools import pairwise


class Match(IntEnum):
    """How surely a name points to a role. Of two columns, the surer match gets the role."""

    DOUBTFUL = 1  # enough to ask the user, but not to assume any role except the group
    LIKELY = 2
    SURE = 3


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME_UNITS = {
    word: unit
    for unit, spellings in {
        "day": "d day days",
        "hour": "h hr hrs hour hours",
        "minute": "min mins minute minutes",
        "second": "s sec secs second seconds",
    }.items()
    for word in spellings.split()
}
_CM2_PER_UNIT = {"mm": 0.01, "cm": 1.0, "dm": 100.0, "m": 10_000.0}
_AREA_UNIT = r"(?:sq )?([mcd]?m)(?: 2)?\b"

_FILLER = _set("n no nr num number numbers count of the in at total mean avg average per arena")
_EATEN = _set("eaten consumed killed kills consumption predation attacked captured parasitized")
_EATEN |= _set("parasitised predated ingested")
_REMAINING = _set("remaining remain remained alive left surviving survived survivors uneaten")
_OFFERED = _set("offered density densities dens initial provided supplied stocked")
# The commonest words in some other languages. For any other name, the user is asked.
_EATEN |= _set("gefressen gefressene mangées mangés consommées consommés consumidas consumidos")
_EATEN |= _set("comidas depredadas predadas gegeten съедено 捕食量 捕食数 被捕食数 포식량")
_REMAINING |= _set("übrig überlebende restantes restants sobrevivientes sobreviventes 剩余数")
_OFFERED_NON_ENGLISH = _set(
    "angeboten dichte beutedichte densité offertes densidad ofrecidas densidade"
)
_OFFERED_NON_ENGLISH |= _set("oferecidas densità dichtheid плотность 密度 猎物密度 밀도")
_PREDATORS_NON_ENGLISH = _set(
    "räuber raeuber räuberzahl räuberdichte prädatoren prédateurs predateurs"
)
_PREDATORS_NON_ENGLISH |= _set(
    "depredadores predadores predatori predatoren хищники хищников 捕食者"
)
_PREDATORS_NON_ENGLISH |= _set("捕食者数 捕食者数量 捕食者密度 天敌数 天敌密度 포식자")
_ANIMALS = _set("wasps females fish fishes spiders beetles ladybirds ladybugs bugs crabs mites")
_ANIMALS |= _set("adults larvae nymphs birds foragers hunters enemies grazers conspecifics")
_COUNTING = _set("n no nr nb num number count anzahl nombre de número numero число density")
_OTHER_TRIAL = _set(
    "last previous prev prior former preceding next yesterday rearing acclimation lag"
)
_ARENAS = _set("arena dish petri cage tank aquarium jar vial cup pot container beaker bottle plot")
_ARENAS |= _set("mesocosm microcosm enclosure disc leaf well id individual subject schale 皿")
_TIME_WORDS = _set(
    "time date check census count observation obs interval visit week zeit tag jour día"
)
_TIME_WORDS |= _set("dauer stunden durée heures temps duración horas tiempo tempo fecha datum 时间")
_AMOUNTS = _set("mg μg ug ng kg g grams biomass conc concentration chl carbon μmol mmol")
_VOLUMES = _set("l ml μl ul litre liter")
_CONTROLS = _set(
    "control controls ctrl ctl kontrolle témoin témoins testigo controle 对照 контроль"
)
_WITHOUT = _set("no none absent without free false nil")
_EGGS = _set("eggs egg laid oviposition fecundity")
_PREDATORS = _set("predator predators pred preds parasitoid parasitoids consumer consumers")
_NOT_A_COUNT = _set("% p pct percent percentage prop proportion fraction ratio log ln id date")
_NOT_A_COUNT |= _set("weight mass length size temp temperature ci var variance")
_GROUPING = _set("treatment treatments treat trt species spp sp condition")
_TRAITS = _set("sex size stage instar strain population site habitat temperature temp type diet")
_SIZES = _set("weight mass length width size volume bodymass bodysize headwidth")
# Names that are recognised only as a whole, written as `words_of` splits them.
_SYMBOLS = {
    "n 0": ("offered", Match.SURE),
    "ne": ("eaten", Match.LIKELY),
    "na": ("eaten", Match.LIKELY),
    "n e": ("eaten", Match.LIKELY),
    "n a": ("eaten", Match.LIKELY),
    "n": ("n", Match.LIKELY),
    "reps": ("n", Match.LIKELY),
    "replicates": ("n", Match.LIKELY),
    "n reps": ("n", Match.SURE),
    "n replicates": ("n", Match.SURE),
    "number of replicates": ("n", Match.SURE),
    "sample size": ("n", Match.SURE),
    "arena size": ("area", Match.LIKELY),
    "t": ("duration", Match.DOUBTFUL),
    "p": ("predators", Match.DOUBTFUL),
}
# This matches words that are run together, such as Nprey, numeaten and preydensity.
_RUN_TOGETHER = re.compile(
    r"\b(n|num|no|p|prey|pred|mean|initial)(prey|pred|predators?|eaten|consumed|killed|density"
    r"|offered|alive|eggs|reps)\b"
)


def words_of(name: str) -> list[str]:
    """Split "NumEaten_2 (24 h)" into num, eaten, 2, 24 and h."""
    name = unicodedata.normalize("NFKC", name[:100]).replace("/", " per ")
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()
    name = " ".join(re.findall(r"[^\W\d_]+|\d+|%", name))
    name = re.sub(r"\bs e( m)?\b|\b(standard|std) err(or)?\b|\b(sem|stderr)\b", "se", name)
    name = re.sub(r"\bs d\b|\b(standard|std|st) dev(iation)?\b|\b(std|stdd?ev)\b", "sd", name)
    return _RUN_TOGETHER.sub(r"\1 \2", name).replace("not eaten", "uneaten").split()


def role_of(name: str) -> tuple[str, Match] | None:
    """Return the role that a column's name suggests and how surely, or None if it suggests none."""
    bare = words_of(re.sub(r"[(\[].*", "", name[:100]))
    if symbol := _SYMBOLS.get(" ".join(bare)):
        return symbol
    words = {word for word in words_of(name) if not word.isdigit()}
    # The core of a name is its words before any bracket, without numbers and filler words.
    core = {word for word in bare if not word.isdigit()} - _FILLER
    if spread := words & {"se", "sd"}:
        if words & _EGGS and not words & (_EATEN | _REMAINING | _OFFERED):
            return f"eggs_{min(spread)}", Match.SURE
        if words & (_EATEN | _REMAINING) or core <= {"se", "sd", "prey"}:
            return (min(spread), Match.SURE) if not words & _NOT_A_COUNT else None
        return None
    return _setting_role(words, core) or (
        None if words & _NOT_A_COUNT else _count_role(words, core)
    )


def _setting_role(words: set[str], core: set[str]) -> tuple[str, Match] | None:
    """Recognise the duration, the area, the number of predators and the group.

    `words` holds all the words of the name, and `core` those that `role_of` finds essential.
    """
    has_unit = bool(words & _TIME_UNITS.keys()) and "of" not in words  # not "time of day"
    timing = core - _TIME_UNITS.keys() - _set("trial exposure experiment exp feeding elapsed")
    if timing in ({"duration"}, {"dur"}) or (timing in ({"t"}, {"time"}) and has_unit):
        return "duration", Match.SURE
    if timing == {"time"} or (not timing and core & _set("days hours hrs minutes exposure")):
        return "duration", Match.LIKELY
    if core - _CM2_PER_UNIT.keys() - _set("leaf disc disk surface dish sq") == {"area"}:
        return "area", Match.SURE
    if core & _PREDATORS and core <= _PREDATORS | _OFFERED:
        counted = words & _set("n num number count density predators preds parasitoids consumers")
        return "predators", Match.SURE if counted else Match.DOUBTFUL
    kind = core - _PREDATORS - _set("prey name class life c")
    if kind in ({"group"}, {"groups"}):
        return "group", Match.SURE
    if kind and kind <= _GROUPING | _TRAITS | {"group"}:
        return "group", Match.LIKELY if kind & _GROUPING else Match.DOUBTFUL
    return None


def _count_role(words: set[str], core: set[str]) -> tuple[str, Match] | None:
    """Recognise the counts of prey and of eggs. Eggs that are offered or eaten are prey."""
    if words & _set("time duration handling"):
        return None
    is_rate = "rate" in words or ("per" in words and words & (_TIME_UNITS.keys() | _PREDATORS))
    sure = Match.DOUBTFUL if is_rate else Match.SURE
    if words & _EATEN:
        return "eaten", sure
    if words & (_PREDATORS | _PREDATORS_NON_ENGLISH) and not words & _EGGS:
        return None
    if words & _REMAINING:
        return "remaining", Match.SURE
    if words & {"end", "final"}:
        return "remaining", Match.LIKELY
    if words & _OFFERED:
        return "offered", Match.SURE
    if (
        words & {"start", "starting"}
        or core in ({"prey"}, {"hosts"})
        or words & _OFFERED_NON_ENGLISH
    ):
        return "offered", Match.LIKELY
    if words & (_EGGS - {"egg", "eggs"}) or (core & _EGGS and core <= _EGGS | {"female", "day"}):
        return "eggs", sure
    return ("eaten", Match.DOUBTFUL) if "dead" in words or words == {"mean"} else None


def predator_hint(name: str) -> Match | None:
    """Return how surely a name such as "P0" or "wasps" suggests a number of predators, or None.

    This is weaker evidence than `role_of` gives, so the column's values must support it.
    """
    words = words_of(name)
    rest = set(words) - _COUNTING - _FILLER - _OFFERED_NON_ENGLISH - _set("0 initial start added")
    if rest and rest <= _PREDATORS | _PREDATORS_NON_ENGLISH | {"p", "np", "pd"}:
        return Match.LIKELY
    is_counted = bool(set(words) & _COUNTING)
    if len(rest) == 1 and (rest <= _ANIMALS - {"fish"} or (is_counted and rest <= _ANIMALS)):
        return Match.DOUBTFUL
    return None


def is_of_another_trial(name: str) -> bool:
    """Tell whether a name speaks of an earlier or a later trial, as "last density" does."""
    return bool(set(words_of(name)) & _OTHER_TRIAL)


def names_an_arena(name: str) -> bool:
    """Tell whether a name suggests the labels of arenas, or of their predators."""
    words = set(words_of(name))
    return bool(words & _ARENAS) and words <= _ARENAS | _FILLER | _PREDATORS | {"code", "label"}


def names_a_control(name: str) -> bool:
    """Tell whether a name speaks of controls, as "dead in control" does."""
    return bool(set(words_of(name)) & _CONTROLS)


def marks_a_control(cell: str, column: str) -> bool:
    """Tell whether a cell may mean no predator: "control", or "none" in the column "predator"."""
    words, heading = set(words_of(cell)), set(words_of(column))
    predator_words = _PREDATORS | _PREDATORS_NON_ENGLISH | _ANIMALS
    if words & _CONTROLS:
        return not words & _set("no non not")
    if heading & _CONTROLS and heading <= _CONTROLS | {"is"}:
        return bool(words) and words <= _set("yes y true x 1")
    if words & predator_words:
        return bool(words & _WITHOUT) and words <= predator_words | _WITHOUT
    if words == {"prey", "only"} or (words == {"none"} and heading & _GROUPING):
        return True
    return bool(heading & predator_words and words and words <= _WITHOUT)


def names_a_time(name: str) -> bool:
    """Tell whether a name suggests the time at which a count was made."""
    return bool(set(words_of(name)) & (_TIME_WORDS | _TIME_UNITS.keys()))


def names_an_outcome(name: str) -> bool:
    """Tell whether a name suggests a result of the trial, which cannot be a cause of feeding."""
    results = _set("% pct percent prop proportion fraction rate attack attacks handling dead")
    return bool(set(words_of(name)) & (_EATEN | _REMAINING | _EGGS | results))


def names_a_trait(name: str) -> bool:
    """Tell whether a name suggests a measure of the predator or its surroundings."""
    return bool(set(words_of(name)) & (_SIZES | _set("age temp temperature")))


def names_a_temperature(name: str) -> bool:
    """Tell whether a name suggests a temperature, in any degrees but Fahrenheit's."""
    words = set(words_of(name))
    return bool(words & {"temp", "temperature"} or "°C" in name) and not words & {"f", "fahrenheit"}


def names_a_size(name: str) -> bool:
    """Tell whether a name suggests a size, on which rates usually depend as a power."""
    words = set(words_of(name))
    return bool(words & _SIZES) and not words & {"log", "ln"}


def names_an_individual(name: str) -> bool:
    """Tell whether a name suggests the labels of single predators, as "ID" and "fish no" do."""
    words, labels = set(words_of(name)), _set("id tag name code label no nr")
    single = _set("individual ind indiv subject specimen animal")
    predator_words = _PREDATORS | _ANIMALS | {word.removesuffix("s") for word in _ANIMALS}
    is_named = bool(
        words & single or words & {"id", "tag"} or (words & predator_words and words & labels)
    )
    return (
        is_named or words <= predator_words - _PREDATORS
    ) and words <= single | labels | predator_words


def names_an_amount(name: str) -> bool:
    """Tell whether a name states a mass or a concentration: "eaten (µg C)", "cells/ml"."""
    words = words_of(name)
    # Abbreviated species names are removed, so that the G of "G. pulex" is not read as grams.
    units = set(words_of(re.sub(r"\b[A-Z]\.\s*[a-z]+", "", name)))
    per_volume = any(a == "per" and b in _VOLUMES for a, b in pairwise(words))
    return per_volume or bool(units & _AMOUNTS) or bool(re.search(r"[lL]\s*[-−⁻][1¹]", name))


def names_a_rate(name: str) -> bool:
    """Tell whether a name states a rate: "feeding rate", "eaten per hour", "eaten/predator"."""
    words = words_of(name)
    per = {b for a, b in pairwise(words) if a == "per"}
    return "rate" in words or bool(per & (_TIME_UNITS.keys() | _PREDATORS | {"ind", "capita"}))


def time_unit_of(name: str) -> str | None:
    """Return the unit of time that a name states, if it states just one."""
    units = {_TIME_UNITS[word] for word in words_of(name) if word in _TIME_UNITS}
    return units.pop() if len(units) == 1 else None


def area_unit_of(name: str) -> float | None:
    """Return the size in cm² of the unit of area in a name: 10,000 for "area (m²)", or None."""
    found = re.search(rf"\b{_AREA_UNIT}", " ".join(words_of(name)))
    return _CM2_PER_UNIT[found[1]] if found else None

"""What the name of a column says about its contents."""

import re
import unicodedata
from enum import IntEnum


class Match(IntEnum):
    """How surely a name points to a role. A surer match wins over a less sure one."""

    DOUBTFUL = 1  # worth a question, never a guess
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
_EGGS = _set("eggs egg laid oviposition fecundity")
_PREDATORS = _set("predator predators pred preds parasitoid parasitoids consumer consumers")
_NOT_A_COUNT = _set("% p pct percent percentage prop proportion fraction ratio log ln id date")
_NOT_A_COUNT |= _set("weight mass length size temp temperature ci var variance")
_GROUPING = _set("treatment treatments treat trt species spp sp condition")
_TRAITS = _set("sex size stage instar strain population site habitat temperature temp type diet")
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
_GLUED = re.compile(  # Nprey, numeaten and preydensity, in any letter case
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
    return _GLUED.sub(r"\1 \2", name).replace("not eaten", "uneaten").split()


def role_of(name: str) -> tuple[str, Match] | None:
    """Return the role that a column's name suggests, and how surely."""
    bare = words_of(re.sub(r"[(\[].*", "", name[:100]))
    if symbol := _SYMBOLS.get(" ".join(bare)):
        return symbol
    words = {word for word in words_of(name) if not word.isdigit()}
    core = {word for word in bare if not word.isdigit()} - _FILLER
    if spread := words & {"se", "sd"}:
        if words & _EGGS and not words & (_EATEN | _REMAINING | _OFFERED):
            return f"eggs_{min(spread)}", Match.SURE
        if words & (_EATEN | _REMAINING) or core <= {"se", "sd", "prey"}:
            return (min(spread), Match.SURE) if not words & _NOT_A_COUNT else None
        return None
    return _setting(words, core) or (None if words & _NOT_A_COUNT else _count(words, core))


def _setting(words: set[str], core: set[str]) -> tuple[str, Match] | None:
    """Recognise the duration, the area, the number of predators and the group."""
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


def _count(words: set[str], core: set[str]) -> tuple[str, Match] | None:
    """Recognise the counts of prey and of eggs. Eggs that are offered or eaten are prey."""
    if words & _set("time duration handling"):
        return None
    is_rate = "rate" in words or ("per" in words and words & (_TIME_UNITS.keys() | _PREDATORS))
    sure = Match.DOUBTFUL if is_rate else Match.SURE
    if words & _EATEN:
        return "eaten", sure
    if words & _PREDATORS and not words & _EGGS:
        return None
    if words & _REMAINING:
        return "remaining", Match.SURE
    if words & {"end", "final"}:
        return "remaining", Match.LIKELY
    if words & _OFFERED:
        return "offered", Match.SURE
    if words & {"start", "starting"} or core in ({"prey"}, {"hosts"}):
        return "offered", Match.LIKELY
    if words & (_EGGS - {"egg", "eggs"}) or (core & _EGGS and core <= _EGGS | {"female", "day"}):
        return "eggs", sure
    return ("eaten", Match.DOUBTFUL) if "dead" in words or words == {"mean"} else None


def time_unit_of(name: str) -> str | None:
    """Return the unit of time that a name states, if it states just one."""
    units = {_TIME_UNITS[word] for word in words_of(name) if word in _TIME_UNITS}
    return units.pop() if len(units) == 1 else None


def area_unit_of(name: str) -> float | None:
    """Return the cm² in the unit of area that a name states: 10,000 for "area (m²)"."""
    found = re.search(rf"\b{_AREA_UNIT}", " ".join(words_of(name)))
    return _CM2_PER_UNIT[found[1]] if found else None

"""The lessons on offer: those that ship, and those in a deployment's own folder."""

import math
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from layouts.datasets.offer import edition
from layouts.lessons.checks import verify_lesson
from layouts.lessons.reading import Lesson, read_lesson
from model.trials.files.decoding import decode

BUILT_IN = Path(__file__).parent / "texts"
FOLDER_VARIABLE = "FR_EXPLORER_LESSONS"
MOST_BYTES = 100_000


class LessonCatalogue(NamedTuple):
    lessons: dict[str, Lesson]
    mistakes: list[str]  # A message for each file that was left out.


def lesson_catalogue() -> LessonCatalogue:
    """Return the lessons as their files now stand.

    A deployment's own lesson replaces a built-in one of the same name.
    """
    found = LessonCatalogue({}, [])
    for folder in filter(None, (str(BUILT_IN), os.environ.get(FOLDER_VARIABLE))):
        try:
            files = sorted(Path(folder).iterdir(), key=_position)
            paths = [path for path in files if path.suffix.lower() in (".txt", ".md")]
            sets = None if folder == str(BUILT_IN) else edition()
            results = [_load(p, p.stat().st_mtime_ns, sets) for p in paths if p.name[0] != "."]
        except OSError as error:
            results = [f"The folder of lessons cannot be read: {error.strerror}."]
        for result in results:
            if isinstance(result, str):
                found.mistakes.append(result)
            else:
                found.lessons[result.name] = result
    return found


def _position(path: Path) -> tuple[float, str]:
    """Sort by the number that starts a file's name, so that 10 follows 9, and then by the name."""
    number = re.match(r"\d+", path.name)
    return int(number[0]) if number else math.inf, path.name


@lru_cache(256)
def _load(path: Path, _modified: int, _data_sets: object) -> Lesson | str:
    """Return a lesson, or a message about its first mistake.

    A number at the start of the file's name only sets the order, and is not part of the lesson's
    name. The last two arguments are there to make the cache miss when the file or the data sets
    change.
    """
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise ValueError(f"it is over {MOST_BYTES // 1000} kB.")
        lesson = read_lesson(re.sub(r"^\d+[-_ ]", "", path.stem)[:100], decode(content)[0])
        verify_lesson(lesson)
    except OSError as error:
        return f"{path.name}, it cannot be read: {error.strerror}."
    except ValueError as mistake:
        return f"{path.name}, {mistake}"
    return lesson

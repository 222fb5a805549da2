"""Read the data sets in a folder, and list the mistakes in the files that cannot be used."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from layouts.datasets.dataset import DataSet, trials_of
from layouts.datasets.description import entries, read_description
from model.trials.files.decoding import decode
from model.trials.files.file_to_table import MAX_BYTES
from model.trials.messages import listed, quoted

MOST_FILES, MOST_SETS, MOST_ROWS = 1000, 100, 200_000  # in a folder
MOST_DESCRIPTION_BYTES = 10_000
# Files that are often kept beside data, and are ignored: hidden and lock files, backups, papers,
# pictures and scripts.
_IGNORED = re.compile(
    r"[.~#].*|.*~|(readme|licen[cs]e)\b.*|.*\.(bak|db|docx?|html?|ini|ipynb|jpe?g|md|odt|pdf|png"
    r"|py|r|rmd|rtf|svg|swp|tmp)",
    re.IGNORECASE | re.DOTALL,
)

# A file's name, size, modification time and status change time, which show whether it has changed.
Stamp = tuple[str, int, int, int]


class Catalogue(NamedTuple):
    """The data sets of a folder at one time, and the mistakes in its other files."""

    sets: dict[str, DataSet]  # by the name that each has in a link
    mistakes: list[str]  # each starts with the name of its file
    left_out: frozenset[str] = frozenset()  # the link names of the sets that have mistakes
    # A key for caches, which is a new object each time that the folder's files are read into a
    # catalogue.
    edition: object = None


class Folder:
    """A folder of data sets. A file is read again only when it or its description has changed."""

    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self._last: tuple[list[Stamp] | None, Catalogue] = None, Catalogue({}, [])
        self._cache: dict[tuple[Stamp, Stamp], DataSet | str] = {}

    def catalogue(self) -> Catalogue:
        """Return the catalogue of the files as they are now, reusing the last if none changed."""
        try:
            paths = [
                p for p in self.path.iterdir() if not (_IGNORED.fullmatch(p.name) or p.is_dir())
            ]
        except OSError as error:
            return Catalogue({}, [f"The folder of data sets cannot be read: {error.strerror}."])
        if not 0 < len(paths) <= MOST_FILES:
            held = f"over {MOST_FILES:,} files" if paths else "no data file"
            return Catalogue({}, [f"The folder of data sets holds {held}."])
        stamps = [_stamp(path) for path in sorted(paths, key=_order)]
        before, found = self._last
        if stamps != before:
            found = self._build_catalogue({stamp[0]: stamp for stamp in stamps})
            self._last = stamps, found
        return found

    def _build_catalogue(self, stamps: dict[str, Stamp]) -> Catalogue:
        """Build a catalogue from the files in `stamps`, within the limits on a folder."""
        pairs, mistakes = _pair(list(stamps), self._lines)
        sets: dict[str, DataSet] = {}
        # This maps each link name and each title that is in use to its description's file.
        taken: dict[tuple[str, str], str] = {}
        read: dict[tuple[Stamp, Stamp], DataSet | str] = {}
        for description, file in pairs.items():
            name, key = link_name(description, file), (stamps[description], stamps[file])
            if len(sets) == MOST_SETS:
                mistakes[description] = f"{description}: A folder may hold {MOST_SETS} data sets."
                continue
            result = self._cache.get(key) or self._load(description, file)
            if isinstance(result, str):
                read[key] = mistakes[description] = result
                continue
            names = [("name in a link", name), ("title", result.label.casefold())]
            if clash := next((each for each in names if each in taken), None):
                shown = quoted(result.title if clash[0] == "title" else name)
                cause = f"Its {clash[0]}, {shown}, is already that of {taken[clash]}. Change one."
                mistakes[description] = f"{description}: {cause}"
            elif sum(len(each.trials) for each in (*sets.values(), result)) > MOST_ROWS:
                mistakes[description] = f"{file}: With it, the folder has over {MOST_ROWS:,} rows."
            else:
                read[key] = sets[name] = result
                taken |= dict.fromkeys(names, description)
        self._cache = read
        return Catalogue(
            sets,
            [_printable(mistakes[name]) for name in stamps if name in mistakes],
            frozenset(link_name(name, pairs.get(name, "")) for name in mistakes),
            object(),
        )

    def _bytes(self, name: str, limit: int) -> bytes:
        """Read up to `limit` + 1 bytes of a file, so that the caller can tell if it is too long."""
        path = self.path / name
        if path.exists() and not path.is_file():  # reading a named pipe could block for ever
            raise ValueError("It is not an ordinary file.")
        with path.open("rb") as file:
            return file.read(limit + 1)

    def _lines(self, name: str) -> dict[str, str]:
        """Return the "key: value" entries at the top of a file, or none if it cannot be read."""
        with suppress(OSError, ValueError):
            text = decode(self._bytes(name, MOST_DESCRIPTION_BYTES))[0]
            return {key: value for _, key, value in entries(text)}
        return {}

    def _load(self, description: str, file: str) -> DataSet | str:
        """Return a data set, or the message for its first mistake."""
        try:
            with _errors_prefixed_with(description):
                content = self._bytes(description, MOST_DESCRIPTION_BYTES)
                if len(content) > MOST_DESCRIPTION_BYTES:
                    raise ValueError(f"A description may hold {MOST_DESCRIPTION_BYTES // 1000} kB.")
                if content.startswith((b"{\\rtf", b"PK\x03\x04")):
                    raise ValueError("It is a formatted document. Save it as plain text.")
                about, keywords = read_description(decode(content)[0])
            with _errors_prefixed_with(file):
                trials, doubts = trials_of(self._bytes(file, MAX_BYTES), keywords, description)
        except ValueError as mistake:
            return str(mistake)
        about.setdefault("simulated", about["source"].lower().startswith("simulated"))
        about["file"] = _printable(file)
        return DataSet(**about, trials=trials, doubts=tuple(map(_printable, doubts)))


def link_name(description: str, file: str) -> str:
    """Return a set's name in a link: its description's file name, in lower case with hyphens."""
    stem = Path(description).stem
    stem = unicodedata.normalize("NFC", Path(stem).stem if stem == file else stem)
    return "-".join(re.findall(r"\w+", stem.lower()))[:100] or "data"


def _pair(
    names: list[str], lines_of: Callable[[str], dict[str, str]]
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the data file of each description, and a message for each file left unpaired.

    A data file may end in .txt too. So a .txt file counts as a description if it has a
    description's keys or there is a data file of the same name, unless it is itself the data file
    of another description. `lines_of` returns the entries of a file.
    """
    texts = {name: lines_of(name) for name in names if name.lower().endswith(".txt")}
    by_stem: dict[str, list[str]] = {}
    for name in names:
        for stem in {name, *([] if name in texts else [Path(name).stem])}:
            by_stem.setdefault(_case_folded(stem), []).append(name)
    files = {}
    for name, lines in texts.items():
        found = by_stem.get(_case_folded(lines.get("file") or name[:-4]), [])
        if found or lines.keys() & {"title", "source", "replaced"}:
            files[name] = [other for other in found if other != name]
    described = {file for found in files.values() for file in found}
    pairs, mistakes = {}, {}
    for name, found in files.items():
        if name in described:
            continue
        if len(found) == 1:
            pairs[name] = found[0]
        elif found:
            mistakes[name] = (
                f"It could describe {listed(found, 'or')}. Add a line like “file: {found[0]}”."
            )
        elif wanted := texts[name].get("file"):
            mistakes[name] = f"The folder has no data file {quoted(wanted)}."
        else:
            mistakes[name] = (
                f"It has no data file. Put one beside it, such as {name[:-4]}.csv, or name one "
                "in a line “file:”."
            )
    stems = {Path(name).stem for name in files}
    for name in names:
        stem = Path(name).stem
        if not (name in files or name in described or stem in stems):
            mistakes[name] = (
                f"It has no description. Put a plain-text file {name if name in texts else stem}"
                ".txt beside it, with lines for “title:”, “source:”, “replaced:” and “duration:”."
            )
    return pairs, {name: f"{name}: {cause}" for name, cause in mistakes.items()}


@contextmanager
def _errors_prefixed_with(file: str) -> Iterator[None]:
    """Re-raise an error in reading a file as a ValueError that starts with the file's name."""
    try:
        yield
    except OSError as error:
        raise ValueError(f"{file}: It cannot be read: {error.strerror}.") from None
    except ValueError as mistake:
        raise ValueError(f"{file}: {mistake}") from None


def _stamp(path: Path) -> Stamp:
    with suppress(OSError):
        status = path.stat()
        return path.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return path.name, 0, 0, 0  # the error is reported when the file is read


def _order(path: Path) -> tuple[str, str]:
    """Return a key that sorts files by name, with week 2 before week 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.stem.casefold()), path.name


def _case_folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _printable(text: str) -> str:
    """Replace the undecodable bytes that a file's name may hold, so that it can be shown."""
    return text.encode(errors="replace").decode()

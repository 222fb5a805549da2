"""Made-up experiments, written as files."""

import json
from pathlib import Path

import numpy as np

from model import read_trials

CASES = Path(__file__).with_name("cases")
# What release 1 stored in the browser for some of the cases, without the file's name and contents.
STORED = json.loads(CASES.with_name("stored_format_1.json").read_text("utf-8"))
DENSITIES = (6, 12, 24, 48, 96)


def text_of(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def eaten(rng, offered, effort=1.0):
    """Draw a binomial number of prey eaten by type II predators.

    `effort` is the number of predators times the duration.
    """
    return int(rng.binomial(offered, -np.expm1(-0.6 * effort / (1 + 0.04 * offered))))


def read(content, **options):
    """Read trials, and check that reading again with `trials.reading` gives the same.

    `content` is a list of rows, a string with "|" between its lines, bytes or a path.
    """
    if isinstance(content, list):
        content = text_of(content)
    elif isinstance(content, str):
        content = content.replace("|", "\n").encode()
    trials = read_trials(content, **{"replaced": False, "duration": 1} | options)
    again = read_trials(content, **json.loads(json.dumps(trials.reading)))
    assert again.to_json() == trials.to_json()
    return trials

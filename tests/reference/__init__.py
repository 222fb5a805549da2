"""Values computed independently of this project's code."""

import csv
from pathlib import Path


def rows(name):
    with (Path(__file__).parent / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))

"""How often each test finds an effect that is not there, and one that is.

Run `python -m benchmarks.verdicts [experiments] [part of a row's name]`. It prints false alarms and
power in percent, from that many experiments and a quarter as many.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.fitting import experiments as ex
from tests.fitting.experiments import Groups

TESTS = {
    "Groups: 8 arenas at each of 6 densities": Groups().differ,
    "Groups: the same, prey not replaced": Groups(replaced=False).differ,
    "Groups: 3 arenas": Groups((3, 3)).differ,
    "Groups: 1 arena": Groups((1, 1)).differ,
    "Groups: 12 arenas against 3": Groups((12, 3)).differ,
    "Groups: five, with 4 arenas": Groups((4,) * 5).differ,
    "Groups: with no density in common": Groups(different_densities=True).differ,
    "Groups: means of 8 arenas": Groups(as_means=True).differ,
    "Groups: 8 predators each, used 6 times": Groups(reused=True).differ,
    "The difference in handling time, 8 arenas": Groups().handling_times_differ,
    "Interference, 72 arenas": ex.finds_interference,
    "Type III, 56 arenas": ex.finds_type3,
    "Lack of fit, means of 8 arenas": ex.rejects_curve,
    "Lack of fit, means of 3 arenas": partial(ex.rejects_curve, replicates=3),
}


def row(experiments: int, name: str) -> str:
    cells = []
    for scatter in ex.SCATTERS:
        false_alarms, power = (
            ex.positive_rate(
                TESTS[name], scatter, has_effect, experiments // (4 if has_effect else 1)
            )
            for has_effect in (False, True)
        )
        found = "–" if power is None else f"{100 * power:.0f}"
        cells.append("" if false_alarms is None else f"{100 * false_alarms:.1f}; {found}")
    return f"| {name} | {' | '.join(cells)} |"


def main(experiments: int = 400, name_filter: str = "") -> None:
    print(f"| test | {' | '.join(ex.SCATTERS)} |")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(
            partial(row, experiments), [name for name in TESTS if name_filter in name]
        ):
            print(line, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])

"""How closely the disc game's fit recovers what the page timed, for a simulated steady player."""

import numpy as np

from model import disc
from model.disc import Kind
from tests.browser.players import SEED, played_rounds
from tests.harness import chromium, serving

REPEATS = 400


def main() -> None:
    with serving() as server, chromium() as browser:
        page = browser.new_page()
        page.goto(f"{server.url}/disc")
        page.evaluate(SEED, 1)
        for kind in (Kind.CARRYING, Kind.GUT):
            for count in (3, 5, 10, 100):
                densities, found = np.resize(disc.DENSITIES, count).tolist(), []
                for _ in range(REPEATS):
                    rounds = played_rounds(page, kind, densities)
                    fitted = disc.fitted_estimates(disc.fit_rounds(rounds))
                    found.append((disc.timed_estimates(rounds), fitted))
                timed, fitted_values = np.nan_to_num(np.moveaxis(found, 0, -1))
                handling, rate = (np.percentile(fitted_values[i], [5, 50, 95]) for i in (1, 0))
                print(
                    f"{kind.name.lower()}, {count} rounds: timed {timed[1].mean():.2f} s and "
                    f"{100 * timed[0].mean():.1f}%/s; fitted (5th, 50th and 95th percentile) "
                    f"{handling.round(2)} s and {(100 * rate).round(1)}%/s; "
                    f"no handling time in {np.mean(fitted_values[1] == 0):.1%}"
                )


if __name__ == "__main__":
    main()

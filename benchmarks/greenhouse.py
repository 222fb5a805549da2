"""The foraging kernel against the same day in plain Python."""

import math
import random
from bisect import bisect
from functools import partial

from benchmarks import best_time
from model.patches.foraging import Bug, forage, prey_per_leaf
from model.patches.greenhouse import NO_RECORD

BUG, LEAVES = Bug(), prey_per_leaf(0.55, "late")


def plain_python(days: int) -> float:
    rng, cumulative, eaten = random.Random(1), LEAVES.tolist(), 0
    for _ in range(days):
        now = 0.0
        while now < BUG.day_length:
            prey, arrival = bisect(cumulative, rng.random()), now
            presence = BUG.beta_presence * (prey > 0)
            while True:
                leaving_rate = (
                    math.exp(presence + BUG.beta_time * (now - arrival) / 60) / BUG.leaving_time
                )
                until_leaving = rng.expovariate(leaving_rate)
                until_encounter = rng.expovariate(1 / BUG.encounter_time) if prey else math.inf
                if until_leaving <= until_encounter or now + until_encounter >= BUG.day_length:
                    break
                prey, eaten = prey - 1, eaten + 1
                now += until_encounter + rng.expovariate(1 / BUG.handling_time)
            now += until_leaving + rng.expovariate(1 / BUG.travel_time)
    return eaten / days


if __name__ == "__main__":
    kernel = partial(forage, BUG, LEAVES, 500_000, 1, NO_RECORD)
    print(f"mean eaten: kernel {kernel()[0].mean():.2f}, plain Python {plain_python(20_000):.2f}")
    fast, slow = 500_000 / best_time(kernel), 10_000 / best_time(partial(plain_python, 10_000))
    print(f"days a second: kernel {fast:,.0f}, plain Python {slow:,.0f}, ratio {fast / slow:.0f}")

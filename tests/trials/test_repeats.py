"""Arenas that were counted several times, and separate arenas that could be mistaken for them."""

import numpy as np
import pytest

from tests.trials.made_up import DENSITIES, eaten, read

HOURS = (2, 6, 12, 24)


def repeated_counts(replicates=2, seed=1):
    """Return rows of a label, a replicate, the hours, the prey offered and all eaten so far."""
    rng, rows = np.random.default_rng(seed), []
    for offered in DENSITIES:
        for replicate in range(1, replicates + 1):
            total = 0
            for hours in HOURS:
                total += eaten(rng, offered - total, 0.4)
                rows.append([f"{offered}-{replicate}", replicate, hours, offered, total])
    return rows


def table(rows, names):
    """Return the rows under a header of `names`, without the columns whose name is ""."""
    return [[cell for cell, name in zip(row, names, strict=True) if name] for row in [names, *rows]]


ORDERS = {
    "by arena": list,
    "by time": lambda rows: sorted(rows, key=lambda row: row[2]),
    "backwards": lambda rows: rows[::-1],
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    "names",
    [
        ("Dish", "", "hours", "offered", "eaten"),
        ("boîte", "", "time_h", "offered", "eaten"),
        ("", "cage no.", "hours", "offered", "eaten"),
        ("", "replicate", "hours", "offered", "eaten"),
        ("", "", "hours", "offered", "eaten"),
        ("jar", "", "census", "offered", "eaten"),
    ],
)
def test_repeats_are_named_and_the_last_can_be_kept(names, order):
    rows = ORDERS[order](repeated_counts(4))
    trials = read(table(rows, names))
    assert len(trials) == 80
    assert "20 arenas were each counted four times" in trials.notes[0]
    last = read(table(rows, names), keep_last=True)
    assert last.eaten.tolist() == [row[4] for row in rows if row[2] == 24]
    assert "Only the last count" in last.notes[0]


def test_the_order_of_the_rows_serves_for_the_time():
    rows = repeated_counts()
    trials = read(table(rows, ("arena", "", "", "offered", "eaten")), keep_last=True)
    assert trials.eaten.tolist() == [row[4] for row in rows[3::4]]
    assert "duration must be that of the whole trial" in trials.notes[0]


def test_repeated_counts_of_survivors_may_lack_their_last_count():
    rows = [[*row[:4], row[3] - row[4]] for row in repeated_counts()]
    rows[3][4] = "NA"
    trials = read(table(rows, ("arena", "", "hours", "offered", "alive")), keep_last=True)
    assert "counted 3 to 4 times" in trials.notes[1]  # after the caution on the row left out
    assert trials.duration.tolist() == [12] + [24] * 9


def test_daily_counts_that_do_not_add_up_are_named_as_such():
    rng = np.random.default_rng(1)
    rows = [["female ID", "date", "offered", "eaten"]] + [
        [i, f"2024-05-0{day}", n, eaten(rng, n)]
        for i, n in enumerate(DENSITIES * 2)
        for day in (3, 1, 2)
    ]
    rows[0][0] = "predator ID"
    assert "10 arenas were each counted three times" in read(rows).notes[0]
    last = read(rows, keep_last=True)
    assert last.eaten.tolist() == [row[3] for row in rows[1::3]]
    assert "do not add up" in last.notes[0]


def test_counts_that_each_start_from_the_last_are_named():
    rows, before = [], 0
    for label, _, hours, offered, total in repeated_counts():
        if hours == HOURS[0]:
            before = 0
        rows.append([label, hours, offered - before, total - before])
        before = total
    note = read([["dish", "check", "offered", "eaten"], *rows]).notes[0]
    assert "10 arenas were each counted four times" in note


def test_separate_arenas_of_several_durations_are_seldom_taken_for_repeats():
    false_alarms = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        rows = [["replicate", "hours", "offered", "eaten"]] + [
            [replicate, hours, n, eaten(rng, n, hours / 12)]
            for n in DENSITIES
            for replicate in range(2 + seed % 3)
            for hours in (HOURS if seed % 2 else (6, 24))
        ]
        false_alarms += "counted" in " ".join(read(rows).notes)
    assert false_alarms <= 2


def test_tanks_that_are_used_again_are_no_repeats():
    rng = np.random.default_rng(1)
    rows = [["tank", "day", "offered", "eaten"]] + [
        [tank, day, n, eaten(rng, n)]
        for day in range(1, 9)
        for tank, n in enumerate(rng.permutation(DENSITIES))
    ]
    assert read(rows).notes == ("Columns not used: “tank” and “day”.",)
    with pytest.raises(ValueError, match="No arena was found"):
        read(rows, keep_last=True)


def test_a_column_chosen_as_the_arena_is_trusted_whatever_its_counts():
    text = "x,offered,eaten|a,5,3|a,5,2|b,10,4|c,20,7"
    trials = read(text, columns={"arena": "x"}, keep_last=True)
    assert trials.eaten.tolist() == [2, 4, 7]
    assert "1 arena was counted twice" in trials.notes[0]

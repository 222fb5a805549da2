import json
from dataclasses import replace

from model import read_trials
from model.fitting import resumable as module
from model.fitting.resumable import Analysis

TEXT = b"offered,eaten,group\n" + b"".join(
    b"%d,%d,%s\n" % (offered, eaten + (group == b"b"), group)
    for group in (b"a", b"b")
    for offered, eaten in ((5, 2), (10, 4), (20, 7), (40, 11), (80, 14))
)
TRIALS = read_trials(TEXT, replaced=False, duration=1)


def finished(trials=TRIALS):
    analysis = Analysis(trials, "type2", 1, 120)
    analysis.advance(600)
    return analysis


def test_step_by_step_through_json_gives_the_same_as_all_at_once(monkeypatch):
    whole = finished().to_json()
    ticks = iter(range(10**6))  # a clock on which one step fills each request
    clock = type("Clock", (), {"thread_time": lambda: next(ticks), "monotonic": lambda: 0})
    monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(module, "resamples_per_call", lambda *_: 50)
    saved, shares = {}, [0]
    while shares[-1] < 1:
        analysis = Analysis(TRIALS, "type2", 1, 120)
        analysis.resume(saved)
        analysis.advance(1.5)
        saved = json.loads(json.dumps(analysis.to_json()))
        shares.append(analysis.progress()[0])
    assert len(set(shares)) == 1 + 7 + 2 + 3 * 3
    assert saved == whole


def test_only_results_that_are_still_valid_are_resumed():
    saved = finished().to_json()

    def kept(*arguments):
        analysis = Analysis(*arguments)
        analysis.resume(saved)
        return len(analysis.fits), len(analysis.by_group), len(analysis.draws)

    assert kept(TRIALS, "type2", 1, 100) == (7, 2, 100)
    assert kept(TRIALS, "type2", 2, 120) == (7, 2, 0)
    assert kept(TRIALS, "type3", 1, 120) == (7, 0, 0)
    assert kept(replace(TRIALS, replaced=True), "type2", 1, 120) == (0, 0, 0)

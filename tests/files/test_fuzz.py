import pytest

from benchmarks.fuzz import TARGETS, fuzz


@pytest.mark.parametrize("target", TARGETS)
def test_mutated_input_is_taken_or_refused_and_never_crashes(target):
    inputs = 5000 if target == "frames" else 150
    counts, crashes = fuzz(target, seed=0, enough=lambda count: count == inputs)
    assert not crashes, crashes[0]
    assert min(counts["accepted"], counts["refused"]) > 0

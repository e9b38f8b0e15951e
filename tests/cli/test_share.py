import json
from pathlib import Path

import pytest

DEMAND = Path(__file__).parents[2] / "configs/demand.csv"


def test_json_has_the_promised_fields(run):
    status, out, _ = run("share", DEMAND, "--capacity", "1G", "--weight", "video=2", "--json")
    result = json.loads(out)
    assert (status, result["method"], result["capacity"], result["cycles"]) == (0, "fast", 1000, 60)
    assert {"seconds", "optimal", "bound", "latency", "latency_spread", "regret"} < result.keys()
    assert [each["weight"] for each in result["slices"].values()] == [2, 1, 1]
    assert sum(each["share"] for each in result["slices"].values()) == pytest.approx(1000)


def test_an_overload_exits_with_1_and_still_reports(run):
    status, out, _ = run("share", DEMAND, "--capacity", 500, "--method", "oco")
    assert status == 1
    assert all(part in out for part in ("Not met", "sensors", "Fairness", "Regret", "(oco, "))


def test_names_stay_text_and_may_hold_an_equals_sign(run, tmp_path):
    (path := tmp_path / "t.csv").write_text("cycle,[red]x,=1+1\n1,0,0\n")
    status, out, _ = run("share", path, "--capacity", 1, "--weight", "=1+1=7")
    assert status == 0
    assert [line.split()[:2] for line in out.splitlines()[2:4]] == [["[red]x", "1"], ["=1+1", "7"]]


def test_the_seed_decides_the_pon(run):
    def slices(seed):
        out = run("share", "--pon", "--cycles", 300, "--seed", seed, "--json")[1]
        return json.loads(out)["slices"]

    assert slices(-1) == slices(-1) != slices(1)
    assert [round(each["demand"], -1) for each in slices(1).values()] == [10, 0, 0] * 3 + [10]


def test_a_time_limit_ends_the_search_for_a_horizon_but_not_the_trace(run):
    arguments = "share", "--pon", "--cycles", 500, "--method", "avgpred", "--json"
    best, first = (json.loads(run(*arguments, *more)[1]) for more in ((), ("--time-limit", 1e-9)))
    assert first["cycles"] == 500
    assert first["latency"] > best["latency"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "either a trace or --pon"),
        ((DEMAND, "--pon"), "either a trace or --pon"),
        ((DEMAND,), "--capacity: missing"),
        ((DEMAND, "--capacity", 1, "--cycles", 5), "only to --pon"),
        ((DEMAND, "--capacity", 0), "--capacity: must be at least"),
        (("--pon", "--capacity", "1G"), "--capacity: expected a number"),
        (("--pon", "--weight", "u1"), "expected SLICE=N"),
        (("--pon", "--weight", "u10=2"), 'no slice "u10"'),
        (("--pon", "--weight", "u1=nan"), "--weight u1: expected a number"),
        (("--pon", "--weight", "u1=1", "--weight", "u1=2"), "given twice"),
        (("--pon", "--method", "exact"), "fast, oco, maxwin, avgpred"),
    ],
)
def test_bad_arguments_exit_with_2(run, arguments, message):
    status, out, err = run("share", *arguments)
    assert (status, out) == (2, "")
    assert message in err


def summary(run, scenario, cycles, methods):
    options = "--scenario", scenario, "--cycles", cycles, "--methods", methods, "--repeats", 1
    return json.loads(run("bench", "share", *options, "--json")[1])["summary"]


def test_bench_shows_that_maxwin_waits_for_what_is_unreported(run):
    roomy = [row for row in summary(run, "latency", 300, "maxwin") if row["capacity"] == 90]
    assert [row["latency"] for row in roomy] == pytest.approx([0.25, 0.5, 1], abs=0.03)


def test_bench_shows_that_weight_buys_a_larger_share(run):
    even, _, double = summary(run, "priority", 500, "oco")
    assert double["favoured_heavy_share"] > even["favoured_heavy_share"]
    assert double["heavy_share"] < even["heavy_share"]


def test_bench_shows_that_oco_learns_but_lags_behind_shifts(run):
    regrets = [row["regret_per_cycle"] for row in summary(run, "regret", 2000, "oco")]
    assert regrets[0] > regrets[1] > regrets[2] > 0
    often, _, never = summary(run, "shifting", 500, "oco")
    assert often["latency"] > 5 * never["latency"]

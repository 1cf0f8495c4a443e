from math import inf, isnan

import pytest
from scipy import stats

from hdg_exact.experiments import Sweep
from hdg_exact.experiments.figures import figure
from hdg_exact.experiments.rows import Row
from hdg_exact.experiments.summary import summarise
from hdg_exact.experiments.sweep import Setting, setting_of


def summary(**answers):
    """Takes, for each method, each game's (status, welfare, bound)."""
    methods = [name.replace("_", "-") for name in answers]
    rows = [
        Row(Setting("usp", (2, 2)), seed, method, status, 0, welfare, 2, 1, bound)
        for method, games in zip(methods, answers.values(), strict=True)
        for seed, (status, welfare, bound) in enumerate(games)
    ]
    counts = list(map(len, answers.values()))
    sweep = Sweep("2", families="usp", methods=methods, games=max(counts), exact_games=min(counts))
    estimates = summarise(sweep, {row.key: row for row in rows})
    return sweep, {(e.method, e.measure): e for e in estimates}


def test_intervals_are_students_and_wilsons():
    values = [0.4, 0.5, 0.6, 0.7]
    _, found = summary(
        bei=[("found", value, None) for value in values],
        nash=[("found", 1, None), *[("none", None, None)] * 3],
    )
    welfare, exists = found["bei", "welfare"], found["nash", "exists"]
    student = stats.ttest_1samp(values, 0).confidence_interval()
    wilson = stats.binomtest(1, 4).proportion_ci(method="wilson")
    assert (welfare.mean, welfare.low, welfare.high) == pytest.approx((0.55, *student))
    assert (exists.mean, exists.low, exists.high) == pytest.approx((0.25, *wilson))


def test_an_interval_stays_within_what_the_measure_can_be():
    welfare = summary(bei=[("found", 0.2, None), ("found", 0.9, None)])[1]["bei", "welfare"]
    assert (welfare.low, welfare.high) == (0, 1)


def test_undecided_games_are_counted_and_bound_the_mean():
    _, found = summary(
        balanced=[("found", 0.4, None), ("found", 0.25, None), ("found", 0.9, None)],
        best_individual=[("optimal", 0.8, 0.8), ("found", 0.5, 0.625)],
        best_any=[("optimal", 1.0, 1.0), ("optimal", 0.6, 0.6)],
        nash=[("found", 0.5, None), ("unknown", None, None)],
    )
    for key, expected in {
        ("best-individual", "welfare"): (0.8, 0.65, 0.7125),
        ("best-individual", "price_of_stability"): (1.25, 1.125, 1.225),
        ("balanced", "share_of_optimum"): (0.5, 0.45, 0.5),
        ("nash", "exists"): (1, 0.5, 1),
    }.items():
        estimate = found[key]
        assert (estimate.games, estimate.undecided) == (2, 1)
        assert (estimate.mean, estimate.at_least, estimate.at_most) == pytest.approx(expected)


def test_the_bound_of_an_unproven_worst_partition_is_a_lower_one():
    _, found = summary(worst_nash=[("found", 0.5, 0.25)], best_any=[("optimal", 1.0, 1.0)])
    price = found["worst-nash", "price_of_anarchy"]
    assert (price.undecided, price.at_least, price.at_most) == (1, 2, 4)


def test_a_figure_shows_a_partial_mean_as_a_range_with_its_count():
    sweep, found = summary(
        best_individual=[("optimal", 0.8, 0.8), ("unknown", None, None)],
        best_any=[("optimal", 1.0, 1.0)] * 2,
    )
    [panel] = figure(sweep, [found["best-individual", "welfare"]]).axes
    mean, span = (list(line.get_ydata()) for line in panel.lines)
    assert isnan(mean[0]) and span == [0.4, 0.9]
    assert [text.get_text() for text in panel.texts] == ["1"]
    price = found["best-individual", "price_of_stability"]
    assert price.at_most == inf and figure(sweep, [price]).axes[0].get_ylim()[1] < 2


def test_a_game_without_a_stable_partition_drops_out_of_the_best_welfare():
    _, found = summary(
        best_core=[("none", None, None), ("optimal", 0.8, 0.8), ("unknown", None, 0.2)],
        best_any=[("optimal", 0.5, 0.5), ("optimal", 1.0, 1.0), ("optimal", 0.9, 0.9)],
    )
    welfare, price = found["best-core", "welfare"], found["best-core", "price_of_stability"]
    assert (welfare.games, welfare.undecided, welfare.mean, price.mean) == (2, 1, 0.8, 1.25)
    # The last game may have none either.
    assert all(e.at_least <= e.mean <= e.at_most for e in (welfare, price))


def test_ranges_at_one_size_share_one_count():
    late = [("optimal", 0.8, 0.8), ("found", 0.7, 0.8)]
    sweep, found = summary(best_individual=late, best_any=late)
    [panel] = figure(sweep, [e for e in found.values() if e.measure == "welfare"]).axes
    assert [text.get_text() for text in panel.texts] == ["1"]


@pytest.mark.parametrize(
    ("sizes", "lines"),
    [
        ("2..8 by 2, 1+3, 2+6, 3+9, 4+12", [4, 4]),
        ("2+2, 1+4, 3+3, 2+8, 6+6", [3, 2]),
        ("1..3 of 10, 1..4 of 20", [3, 4]),
        ("2..3, 2..4 in 3 classes", [2, 3]),
        ("2+2, 1+7", [1, 1]),
        ("5+1, 5+4, 5+2", [3]),
        ("2..5", [4]),
        ("0..5 of 10", [6]),
    ],
)
def test_a_line_joins_only_like_sizes(sizes, lines):
    sweep = Sweep(sizes, families="impartial", methods="nash", games=1)
    rows = [Row(setting_of(sweep, f, s), 0, m, "none", 0) for f, s, m in sweep.cells()]
    [panel] = figure(sweep, summarise(sweep, {row.key: row for row in rows})).axes
    assert [len(line.get_xdata()) for line in panel.lines] == lines

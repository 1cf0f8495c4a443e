"""The results of docs/theorems.md that no algorithm or reduction stands for, and that page."""

import re
from pathlib import Path

from hdg_exact import load
from hdg_exact.reductions import as_k_hdg
from hdg_exact.solving.solve import solve
from tests.oracle import Oracle, random_game

ROOT = Path(__file__).parents[2]


def test_three_classes_can_have_no_individually_stable_partition():
    game = load(ROOT / "instances" / "triangle.json")
    assert (game.model, game.class_sizes) == ("k-tuple", (1, 1, 1))
    assert Oracle(game, "individual").stable() == []
    assert solve(game, "individual").status == "none"


def test_a_13_hdg_has_no_individually_stable_partition():
    game = as_k_hdg(load(ROOT / "instances" / "anonymous-13.json"))
    assert (game.model, len(game.classes)) == ("k-hdg", 13)
    assert solve(game, "individual").status == "none"


def test_rooms_of_two_have_a_core_stable_and_exchange_stable_partition():
    """Boehmer and Elkind (IJCAI 2020)."""
    rooms = {"stability": "core+exchange", "min_size": 2, "max_size": 2}
    for seed in range(60):
        agents = 2 * (2 + seed % 4)
        game = random_game(seed, most=agents, least=agents, model="hdg")
        oracle, result = Oracle(game, **rooms), solve(game, backend="sat", **rooms)
        assert result.status == "found" and oracle.is_stable(oracle.indices(result.partition))


def test_the_page_names_only_code_and_tests_that_exist():
    page = (ROOT / "docs" / "theorems.md").read_text(encoding="utf-8")
    references = re.findall(r"`([\w/]+\.py)::(\w+)`", page)
    assert len(references) > 20
    for path, name in references:
        file = ROOT / ("tests" if name.startswith("test_") else "hdg_exact") / path
        assert re.search(rf"^(def|class) {name}\b", file.read_text(encoding="utf-8"), re.M), name

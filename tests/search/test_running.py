import json
from itertools import combinations_with_replacement, product

import pytest

from hdg_exact import InputError, SolverError
from hdg_exact.algorithms import is_single_peaked
from hdg_exact.backends.drat import ProofCheck, check_refutation
from hdg_exact.clock import OutOfTime
from hdg_exact.games.rules import BASIC_NOTIONS, Rules
from hdg_exact.search import GameClass, attempt, find_counterexample, running
from hdg_exact.search.case import DOMAINS
from hdg_exact.search.stable import Finder
from tests.graph import FullGraph
from tests.oracle import Oracle, all_partitions
from tests.search.profiles import is_stuck, orders_of


def search(model, stability="individual", **options):
    keys = {"sizes", "agents", "up_to", "classes", "domain", "types"} & set(options)
    games = GameClass(model, **{key: options.pop(key) for key in keys})
    return find_counterexample(games, stability, **{"workers": 1, **options})


@pytest.mark.parametrize(
    ("model", "stability", "agents"),
    [("hdg", "nash", 2), ("k-tuple", "individual", 3), ("hdg", "core", 4)],
)
def test_known_examples_are_found_again_at_their_smallest(model, stability, agents):
    result = search(model, stability, up_to=6)
    assert (result.status, result.game.n, result.proven_up_to) == ("found", agents, agents - 1)
    assert not Oracle(result.game, stability).stable()


@pytest.mark.parametrize("refine", ["partitions", "patterns"])
def test_strict_anonymous_games_of_up_to_seven_are_individually_stable(refine):
    result = search("anonymous", up_to=7, refine=refine)
    assert (result.status, result.game, result.proven_up_to) == ("none", None, 7)
    assert [case.sizes for case in result.cases] == [(n,) for n in range(1, 8)]
    assert all(case.status == "none" and case.checkers for case in result.cases)


def every_profile(case):
    classes = [
        combinations_with_replacement(orders_of(case, cls), size)
        for cls, size in enumerate(case.sizes)
    ]
    return (sum(rows, ()) for rows in product(*classes))


@pytest.mark.parametrize("start", ["any", "singletons", "grand"])
def test_the_search_for_stuck_dynamics_agrees_with_trying_every_game(start):
    statuses = set()
    for (model, sizes), domain, stability in product(
        [("anonymous", (3,)), ("hdg", (2, 1))], ["strict", "peak", "dichotomous"], ["nash", "is"]
    ):
        (case,) = GameClass(model, sizes=sizes, domain=domain).cases(3, Rules.of(stability))
        name = case.notion.name
        exists = any(is_stuck(case.game(p), name, start) for p in every_profile(case))
        result = search(model, stability, sizes=sizes, domain=domain, stuck_from=start)
        assert result.status == ("found" if exists else "none"), case
        assert not exists or is_stuck(result.game, name, start)
        statuses.add(result.status)
    assert statuses == {"found", "none"}


def test_dynamics_that_can_cycle_need_not_be_stuck():
    assert search("hdg", agents=4, cycle_from="any").status == "found"
    assert search("hdg", agents=4, stuck_from="any").status == "none"


def test_a_game_of_the_peak_domain_has_peaks_and_resumes(tmp_path):
    options = {"sizes": (3, 2), "domain": "peak", "checkpoint": tmp_path / "search.json"}
    game = search("hdg", "strict-core", **options).game
    assert all(agent.peak is not None for agent in game.agents)
    assert not Oracle(game, "strict-core").stable()
    assert search("hdg", "strict-core", **options).game == game


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize(
    ("model", "sizes"), [("anonymous", (3,)), ("hdg", (2, 1)), ("k-hdg", (1, 1))]
)
def test_the_answer_is_that_of_trying_every_game(model, sizes, domain):
    for rules in map(Rules.of, BASIC_NOTIONS):
        (case,) = GameClass(model, sizes=sizes, domain=domain).cases(sum(sizes), rules)
        finder = Finder(case)
        has_example = any(next(finder.partitions(p), None) is None for p in every_profile(case))
        for by_patterns in {False, rules.notion.name in ("nash", "individual")}:
            outcome = attempt.attempt(attempt.Task(case, (), (), by_patterns, 600))
            assert outcome.status == ("found" if has_example else "none"), rules


def test_cases_are_the_splits_of_the_agents():
    def splits(model, **options):
        return [c.sizes for c in GameClass(model, agents=4, **options).cases(4, Rules.of("nash"))]

    assert splits("anonymous") == [(4,)]
    assert splits("hdg") == [(4, 0), (3, 1), (2, 2)]
    assert splits("k-hdg", classes=3) == [(4,), (3, 1), (2, 2), (2, 1, 1)]
    assert splits("k-tuple") == [(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)]


@pytest.mark.parametrize("model", ["anonymous", "hdg", "k-hdg"])
def test_the_cases_with_types_are_all_the_ways_to_have_so_many_each_once(model):
    most = {"anonymous": 1, "hdg": 2}.get(model, 6)
    for types in range(1, 6):
        expected = {
            tuple(sorted(tuple(sorted(map(len, (p[t] for t in cls)))) for cls in classes))
            for p in all_partitions(6)
            if len(p) == types
            for classes in all_partitions(types)
            if len(classes) <= most
        }
        cases = GameClass(model, agents=6, types=types).cases(6, Rules.of("nash"))
        found = [tuple(sorted(own[::-1] for own in case.types if own)) for case in cases]
        assert sorted(found) == sorted(expected)


def test_a_bound_on_the_types_holds_in_the_answer():
    assert search("hdg", "core", agents=4, types=2).status == "none"
    result = search("hdg", "nash", sizes=(12, 10), types=2, domain="strict-single-peaked")
    assert len(result.game.types) == 2 and not Oracle(result.game).stable()


def test_rooms_of_one_size_can_lack_an_exchange_stable_partition():
    rooms = {"min_size": 3, "max_size": 3}
    result = search("hdg", "exchange", up_to=9, **rooms)
    assert {sum(case.sizes) % 3 for case in result.cases} == {0}
    oracle = Oracle(result.game, "exchange", **rooms)
    assert oracle.partitions() and not oracle.stable()


def test_a_strict_single_peaked_game_can_cycle():
    result = search("hdg", up_to=6, domain="strict-single-peaked", cycle_from="any")
    graph = FullGraph(result.game, "individual")
    assert graph.finite < set(graph.successors)
    assert is_single_peaked(result.game) and result.game.n == result.proven_up_to + 1


@pytest.mark.parametrize("question", ["cycle_from", "stuck_from"])
def test_dynamics_that_convergence_does_not_confirm_are_a_failure(monkeypatch, question):
    monkeypatch.setattr(attempt, "require_cycle", lambda *_: None)
    with pytest.raises(SolverError, match="convergence disagrees"):
        search("anonymous", agents=2, **{question: "any"})


@pytest.mark.parametrize("other", [{}, {"max_size": 3}, {"cycle_from": "any"}])
def test_a_checkpoint_serves_one_question(tmp_path, other):
    search("anonymous", agents=3, max_size=2, checkpoint=tmp_path / "search.json")
    with pytest.raises(InputError, match="individual into groups of at most 2"):
        search("anonymous", agents=3, checkpoint=tmp_path / "search.json", **other)


def test_a_checkpoint_about_cycles_does_not_serve_stuck_dynamics(tmp_path):
    search("anonymous", agents=3, cycle_from="any", checkpoint=tmp_path / "search.json")
    with pytest.raises(InputError, match="individual stuck from any"):
        search("anonymous", agents=3, stuck_from="any", checkpoint=tmp_path / "search.json")


@pytest.mark.parametrize("question", [{"max_size": 2}, {"cycle_from": "any"}])
def test_a_stored_partition_that_proves_nothing_is_refused(tmp_path, question):
    path = tmp_path / "search.json"
    search("anonymous", agents=3, checkpoint=path, **question)
    document = json.loads(path.read_text())
    document["cases"]["3"]["refinements"] = [[[[0, 1, 2]], None]]
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        search("anonymous", agents=3, checkpoint=path, **question)


def test_minimising_can_be_turned_off():
    assert search("hdg", "nash", sizes=(3, 2), minimize=False).game.class_sizes == (3, 2)
    assert search("hdg", "nash", sizes=(3, 2)).game.n < 5


def test_workers_give_the_same_answer():
    assert search("k-hdg", up_to=4, workers=2) == search("k-hdg", up_to=4)


def read_clauses(path):
    return [list(map(int, line.split()[:-1])) for line in path.read_text().splitlines()[1:]]


def stop_after(monkeypatch, guesses, error):
    """Raise the error once, in place of the solver's call after so many guesses."""
    solve, calls = attempt.solve_in_slices, iter(range(10**9))

    def counting(*arguments):
        if next(calls) in guesses:
            raise error
        return solve(*arguments)

    monkeypatch.setattr(attempt, "solve_in_slices", counting)


def test_a_long_case_is_split_and_every_kept_proof_checks(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_TURNS", (600.0,))
    stop_after(monkeypatch, (4, 8), OutOfTime)
    assert search("k-hdg", sizes=(3, 2, 1), proofs=tmp_path).status == "none"
    names = [path.stem.split("3-2-1-")[1] for path in tmp_path.glob("*.cnf")]
    assert len(names) == 4
    assert "cover" in names
    for path in tmp_path.glob("*.cnf"):
        assert check_refutation(read_clauses(path), path.with_suffix(".drat").read_text()).valid


@pytest.mark.parametrize("refine", ["partitions", "patterns"])
def test_an_interrupted_search_resumes_with_what_it_had(tmp_path, monkeypatch, refine):
    path = tmp_path / "search.json"
    stop_after(monkeypatch, (3,), KeyboardInterrupt)
    options = {"agents": 6, "checkpoint": path, "refine": refine}
    with pytest.raises(KeyboardInterrupt):
        search("anonymous", **options)
    stopped = search("anonymous", **options, time_limit=0)
    assert (stopped.status, stopped.message) == ("unknown", "the time limit was reached")
    assert stopped.cases[0].refinements >= 3
    done = search("anonymous", **options)
    assert done.status == "none"
    assert search("anonymous", **options, time_limit=0) == done


def test_a_checkpoint_serves_a_larger_search_and_keeps_a_found_game(tmp_path):
    path, heard = tmp_path / "search.json", []
    assert search("hdg", "core", up_to=3, checkpoint=path).status == "none"
    found = search("hdg", "core", up_to=5, checkpoint=path, progress=heard.append)
    assert {sum(case.sizes) for case in heard} == {4}
    assert search("hdg", "core", up_to=5, checkpoint=path) == found


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "hdg-search/2"}, "newer"),
        ({"format": "hdg/1"}, 'expected "hdg-search/1"'),
        ({"stability": "core"}, 'belongs to a search with "stability" "core"'),
        ({"cases": []}, "damaged"),
        ({"open": []}, "case 4: .*damaged"),
        ({"open": [[[[9, 0, 1], True]]]}, "damaged"),
        ({"closed": True}, "damaged"),
        ({"level": "x"}, "damaged"),
        ({"refinements": [[[[0, 1], [1, 2, 3]], None]]}, "damaged"),
        ({"refinements": [[[[0, 1, 2, 3]], [[3, 2, 1, 0]] * 4]]}, "damaged"),
        ({"profile": [[0, 0, 0, 0]] * 4}, "damaged"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_kept(tmp_path, monkeypatch, change, message):
    path = tmp_path / "search.json"
    stop_after(monkeypatch, (1,), KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        search("anonymous", agents=4, checkpoint=path)
    document = json.loads(path.read_text())
    (document if set(change) <= set(document) else document["cases"]["4"]).update(change)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        search("anonymous", agents=4, checkpoint=path)
    assert json.loads(path.read_text()) == document


def test_a_stored_pattern_is_refused_for_a_notion_that_has_none(tmp_path):
    path = tmp_path / "search.json"
    search("anonymous", "core", agents=2, checkpoint=path)
    document = json.loads(path.read_text())
    document["cases"]["2"]["refinements"] = [[[[0, 1]], [[0, 1], [0, 1]]]]
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        search("anonymous", "core", agents=2, checkpoint=path)


def test_parts_that_do_not_cover_their_case_are_no_proof(tmp_path):
    path = tmp_path / "search.json"
    search("anonymous", agents=4, checkpoint=path)
    document = json.loads(path.read_text())
    document["cases"]["4"] |= {"closed": False, "proven": [[[[0, 1, 0], True]]]}
    path.write_text(json.dumps(document))
    with pytest.raises(SolverError, match="still have a model"):
        search("anonymous", agents=4, checkpoint=path)


def test_a_rejected_proof_is_a_failure(monkeypatch):
    monkeypatch.setattr(attempt, "check_refutation", lambda *_, **__: ProofCheck(False, "it", "no"))
    with pytest.raises(SolverError, match="rejected"):
        search("anonymous", agents=3)


def test_a_game_that_solve_does_not_confirm_is_a_failure(monkeypatch):
    monkeypatch.setattr(Finder, "partitions", lambda *_: iter(()))
    with pytest.raises(SolverError, match='solve says "found"'):
        search("anonymous", agents=3)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("k-tuple", {"sizes": (1,) * 12}, "too many kinds of coalition"),
        ("k-hdg", {"agents": 40, "types": 8}, "more than 20,000 cases"),
        ("anonymous", {"agents": 10, "cycle_from": "any"}, "more than 25,000 partitions"),
    ],
)
def test_a_case_beyond_the_limits_is_unknown(model, options, message):
    result = search(model, **options)
    assert result.status == "unknown"
    assert message in result.message


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("hdg", {}, "exactly one"),
        ("hdg", {"agents": 3, "up_to": 3}, "exactly one"),
        ("hgd", {"agents": 3}, 'did you mean "hdg"'),
        ("hdg", {"agents": 3, "domain": "strcit"}, 'did you mean "strict"'),
        ("hdg", {"agents": 0}, "whole number"),
        ("hdg", {"agents": 21}, "at most 20 agents"),
        ("hdg", {"agents": 41, "types": 2}, "or 40 with a bound"),
        ("hdg", {"sizes": (2, 2), "types": 1}, "needs a type"),
        ("hdg", {"agents": 5, "min_size": 2, "max_size": 2}, "cannot be split"),
        ("hdg", {"agents": 3, "cycle_from": "random"}, "start"),
        ("hdg", {"agents": 3, "cycle_from": "any", "stability": "core"}, '"individual" or "nash"'),
        ("hdg", {"agents": 3, "cycle_from": "any", "max_size": 2}, "neither size limits"),
        ("hdg", {"agents": 3, "stuck_from": "any", "max_size": 2}, "neither size limits"),
        ("hdg", {"agents": 3, "stuck_from": "any", "cycle_from": "any"}, "not for both"),
        ("hdg", {"agents": 3, "classes": 3}, "already fix"),
        ("hdg", {"sizes": (1, 1, 1)}, "two class sizes"),
        ("hdg", {"sizes": (0, 0)}, "at least one agent"),
        ("hdg", {"sizes": "2,2"}, "list of whole numbers"),
        ("k-tuple", {"agents": 3, "domain": "single-peaked"}, "no axis"),
        ("hdg", {"agents": 3, "stability": "core", "refine": "patterns"}, "only be refined"),
        ("hdg", {"agents": 3, "time_limit": float("nan")}, "time limit"),
        ("hdg", {"agents": 3, "checkpoint": "/no/such/folder/x.json"}, "cannot be written"),
    ],
)
def test_bad_requests(model, options, message):
    with pytest.raises(InputError, match=message):
        search(model, **options)


def test_a_checkpoint_in_use_is_refused_under_any_name(tmp_path):
    path, link, refused = tmp_path / "search.json", tmp_path / "link.json", []
    link.symlink_to(path)

    def start_another(_):
        for name in (path, link):
            with pytest.raises(InputError, match="another search is using") as refusal:
                search("anonymous", agents=4, checkpoint=name)
            refused.append(refusal)

    search("anonymous", agents=3, checkpoint=path, progress=start_another)
    search("anonymous", agents=4, checkpoint=path)
    assert refused and json.loads(path.read_text())["cases"].keys() == {"3", "4"}
    assert set(tmp_path.iterdir()) == {path, link}

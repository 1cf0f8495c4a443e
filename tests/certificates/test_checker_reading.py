"""The stand-alone checker takes the files that hdg-exact takes, and reads them alike."""

import json
import shutil
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, InputError, TooLargeError, certify, save, solve, verify
from hdg_exact.certificates import checker
from hdg_exact.formats.game_json import parse_game

HERE = Path(__file__).parent
JUNK = [
    *("null", "true", "false", "NaN", "0", "1", "2", "-1", "1.0", "1.9", "0.5", "1e201", "1e-200"),
    *("1" + "0" * 201, "[]", "[[]]", "{}", "[1]", "[1, 1]", "[[1, 1]]", "[[[1, 1]]]", '{"1": 1}'),
    *map(json.dumps, ["", " ", "a", "b#1", "red", "1", "1 0", " 1 / 2 ", "2/4", "1/0", "50 %"]),
    *map(json.dumps, ["200%", "\u0661", "1_0", "1:1", "2:2", "0:0", "1:-1", "1:1.5", "1:1:1"]),
    *map(json.dumps, ["hdg", "k-hdg", "k-tuple", "anonymous", "hdg/2", "1e0001", ["red"] * 2]),
]
KEYS = ["title", "classes", "class", "count", "peak", "ranking", "rankings", "1", "0.5", "2:2"]


def document(model):
    values = {"anonymous": ["1", "2", "3"], "k-tuple": ["1:0", "1:1", "1:2"]}
    x, y, z = values.get(model, ["1", "1/2", "1/3"])
    agents = [
        {"name": "a", "ranking": [[x, y], z]},
        {"name": "b", "approves": [y], "count": 2},
        {"name": "c", "utilities": {x: 3, y: "-1/2"}},
        {"name": "d", "approves": []} if model == "k-tuple" else {"name": "d", "peak": y},
    ]
    if model == "anonymous":
        return {"format": "hdg/1", "model": model, "agents": agents}
    for agent, cls in zip(agents, ["red", "blue"] * 2, strict=True):
        agent["class"] = cls
    return {"format": "hdg/1", "model": model, "classes": ["red", "blue"], "agents": agents}


def edits(thing):
    """The JSON text with any one value replaced or dropped, or a key added or repeated."""
    yield from JUNK
    if isinstance(thing, list):
        ends, pairs, added = "[]", [("", item) for item in thing], []
    elif isinstance(thing, dict):
        ends, pairs = "{}", [(f'"{key}": ', item) for key, item in thing.items()]
        added = [f'"{key}": {junk}' for key, junk in product(KEYS, ["1", "null", "[]", '"red"'])]
    else:
        return
    parts = [key + json.dumps(item) for key, item in pairs]
    changed = [[*parts, more] for more in added + parts]
    for at, (key, item) in enumerate(pairs):
        changed.append(parts[:at] + parts[at + 1 :])
        changed += [[*parts[:at], key + text, *parts[at + 1 :]] for text in edits(item)]
    yield from (ends[0] + ", ".join(each) + ends[1] for each in changed)


def reading(game, utility, classes, totals):
    shapes = list(product(*(range(total + 1) for total in totals)))
    utilities = [[utility(a, s) for s in shapes if s[cls]] for a, cls in enumerate(classes)]
    return list(game.names), list(classes), utilities


def by_hdg_exact(text):
    try:
        game = parse_game(text)
    except InputError:
        return None
    return reading(game, game.utility, game.class_of, game.class_sizes)


def by_checker(text):
    try:
        game = checker.Game(checker.parse_json(text))
    except Exception:  # as when it runs alone
        return None
    return reading(game, game.u, game.cls, game.totals)


@pytest.mark.parametrize("model", ["hdg", "k-hdg", "k-tuple", "anonymous"])
def test_both_readers_agree_on_every_edit_of_a_game_file(model):
    outcomes = set()
    for text in edits(document(model)):
        expected = by_hdg_exact(text)
        assert by_checker(text) == expected, text
        outcomes.add(expected is None)
    assert outcomes == {True, False}


def test_it_refuses_the_stored_bad_files():
    files = list((HERE.parent / "formats/bad").glob("*.json"))
    assert files and [file.name for file in files if by_checker(file.read_text())] == []


@pytest.mark.parametrize("name", ["none", "peaks"])
def test_it_confirms_no_edit_of_a_manifest_that_verify_rejects(tmp_path, name):
    folder = shutil.copytree(HERE / "tree1" / name, tmp_path / name)
    game, path = parse_game((folder / "game.json").read_text()), folder / "certificate.json"
    manifest = json.loads(path.read_text())
    others = [None, True, 0, 1, 1.5, "1/7", "none", "found", "optimal", [], {"fewer": "tree/1"}]
    texts = [json.dumps(manifest)[:-1] + f', "{key}": null}}' for key in ("status", "proven")]
    for key, other in product(manifest.keys() - {"game", "prices"}, others):
        texts.append(json.dumps(manifest | {key: other}))
    confirmed = 0
    for text in texts:
        path.write_text(text)
        try:
            claim = checker.check(folder / "game.json", folder)
        except Exception:
            continue
        assert claim.startswith(str(verify(game, folder).status)), text
        confirmed += 1
    assert 0 < confirmed < len(texts) / 4


@pytest.fixture
def long_result():
    """Its welfare has about 5,700 digits below the line."""
    agents = [Agent(f"a{k}", utilities={1: 1 - Fraction(1, 10**190 + k)}) for k in range(30)]
    return solve(Game("anonymous", None, agents), maximize="welfare", max_size=1)


def test_a_value_of_more_digits_than_int_reads_is_certified(tmp_path, long_result):
    game, limit = long_result.game, sys.get_int_max_str_digits()
    assert long_result.value.denominator > 10**4300
    save(game, tmp_path / "game.json")
    assert certify(long_result, tmp_path).status == "optimal"
    assert verify(game, tmp_path).bound == long_result.value
    assert certify(long_result, tmp_path, proof="tree").status == "found"
    assert checker.check(tmp_path / "game.json", tmp_path).startswith("found")
    assert sys.get_int_max_str_digits() == limit


def test_a_number_too_long_to_read_back_is_not_written(tmp_path, monkeypatch, long_result):
    monkeypatch.setattr("hdg_exact.certificates.storage.MAX_DIGITS", 5000)
    with pytest.raises(TooLargeError, match="5,000 digits"):
        certify(long_result, tmp_path / "proof")
    assert not (tmp_path / "proof").exists()

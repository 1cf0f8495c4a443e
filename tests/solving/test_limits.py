"""Past a stated limit comes a refusal that says what to do, before memory or time is spent."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, InputError, TooLargeError, export, limits, solve
from hdg_exact.formats.tables import archive, cells
from hdg_exact.generators import generate
from tests.agreement import run_here
from tests.cli.processes import COMMAND


def game_text(*agents, model="hdg", classes=2):
    names = json.dumps([f"c{i}" for i in range(classes)])
    listed = ", ".join(f'{{"name": "a{i}", "class": "c0", {a}}}' for i, a in enumerate(agents))
    return f'{{"format": "hdg/1", "model": "{model}", "classes": {names}, "agents": [{listed}]}}'


# Each file, and the advice that it must get.
TOO_MUCH = {
    "count": (game_text('"peak": 1, "count": 1000000000000'), "scale the counts down"),
    "counts": (game_text(*['"peak": 1, "count": 999999'] * 1000), "scale the counts down"),
    "exponent": (game_text('"peak": 1e999999999'), "rescale"),
    "written exponent": (game_text('"utilities": {"1": "1e-999999999"}'), "rescale"),
    "digits": (game_text(f'"utilities": {{"1": {"9" * 10**6}}}'), "rescale"),
    "tuple": (game_text('"approves": []', model="k-tuple", classes=1000), "merge some"),
    "classes": (game_text('"approves": []', model="k-hdg", classes=10**5), "merge some"),
    "nesting": (game_text(f'"ranking": {"[" * 10**6}{"]" * 10**6}'), "flatten them"),
}


def capped(*words):
    """Run the command with 1 GiB of memory and 30 s of CPU time."""
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    done = subprocess.run([*COMMAND, *words, "--json"], capture_output=True, preexec_fn=cap)
    return done.returncode, list(map(json.loads, done.stdout.splitlines()))


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_files_past_a_limit_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    for name, (text, _) in TOO_MUCH.items():
        (tmp_path / f"{name}.json").write_text(text)
    with (tmp_path / "huge.json").open("wb") as sparse:
        sparse.truncate(2**32)
    code, replies = capped("solve", *(tmp_path / f"{name}.json" for name in [*TOO_MUCH, "huge"]))
    assert code == 2
    advice = [*(words for _, words in TOO_MUCH.values()), "shorten the lists"]
    for reply, words in zip(replies, advice, strict=True):
        assert reply["status"] == "error" and words in reply["message"]


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_a_model_past_the_limit_is_refused_under_the_same_cap(tmp_path):
    agents = [{"name": f"a{i}", "class": f"c{i}", "peak": "1/7"} for i in range(1000)]
    game = json.loads(game_text(model="k-hdg", classes=1000)) | {"agents": agents}
    (tmp_path / "game.json").write_text(json.dumps(game))
    code, [reply] = capped("solve", tmp_path / "game.json", "--backend", "sat")
    assert (code, reply["status"]) == (3, "unknown")
    assert "20,000,000 terms; set a maximum group size" in reply["message"]


def test_a_game_at_the_limits_is_accepted():
    digits = "9" * limits.MAX_DIGITS
    classes = [f"c{i}" for i in range(limits.MAX_CLASSES)]
    agent = Agent("a", "c0", utilities={"1": digits}, count=2)
    assert solve(Game("k-hdg", classes, [agent]), backend="brute").welfare == int(digits)
    with pytest.raises(InputError, match="digits"):
        Game("k-hdg", classes, [Agent("a", "c0", utilities={"1": digits + "9"})])


def test_a_limit_on_a_search_or_a_model_is_never_an_answer(monkeypatch, tmp_path):
    game = generate("upsp", (7, 6))
    result = solve(game, backend="brute")
    assert result.status == "unknown" and "use another back end" in result.message
    monkeypatch.setattr("hdg_exact.encodings.model.MAX_MODEL_TERMS", 100)
    for encoding in ("shapes", "assignment"):
        result = run_here(game, "sat", encoding)
        assert result.status == "unknown" and "maximum group size" in result.message
    with pytest.raises(TooLargeError):
        export(game, tmp_path / "game.cnf", "dimacs")
    assert not list(tmp_path.iterdir())


def test_running_out_of_memory_is_never_an_answer(monkeypatch):
    monkeypatch.setattr("hdg_exact.backends.sat.solve", lambda *_: bytes(2**62))
    result = run_here(generate("upsp", (2, 2)), "sat", "shapes")
    assert result.status == "unknown" and "ran out of memory" in result.message


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = set(re.findall(r"\d[\d,]*\d(?: MiB)?", page))
    for module in (limits, archive, cells):
        for name, value in vars(module).items():
            if name.lstrip("_").startswith("MAX_"):
                assert {f"{value:,}", f"{value / 2**20:g} MiB"} & stated, name

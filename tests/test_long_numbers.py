"""Sums of short fractions, and counts, can have more digits than `str` and `int` accept."""

import json
import sys
from decimal import Decimal
from fractions import Fraction
from math import factorial

import pytest
from click.testing import CliRunner

import hdg_exact as hdg
from hdg_exact.cli.main import cli
from hdg_exact.formats.exact_json import format_json
from hdg_exact.games.wording.numerals import in_brief, in_full

UTILITIES = [1 - Fraction(1, 10**190 + k) for k in range(30)]
WELFARE = sum(UTILITIES) / 30
ALONE = [[f"a{k}"] for k in range(30)]


@pytest.fixture(autouse=True)
def game(tmp_path, monkeypatch):
    """Everyone likes being alone best. The interpreter's limit must stay as it was."""
    monkeypatch.chdir(tmp_path)
    agents = [hdg.Agent(f"a{k}", utilities={1: utility}) for k, utility in enumerate(UTILITIES)]
    game = hdg.Game("anonymous", None, agents)
    hdg.save(game, "game.json")
    (tmp_path / "alone.json").write_text(json.dumps(ALONE))
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(4300)
    yield game
    after = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(before)
    assert after == 4300


def exact(text):
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def output(command):
    result = CliRunner().invoke(cli, command.split())
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_welfare_is_too_long_for_str():
    with pytest.raises(ValueError, match="4300"):
        str(WELFARE)


@pytest.mark.parametrize("number", [0, -7, 10**70, Fraction(-2, 3), Fraction(4)])
def test_a_short_number_is_written_as_str_writes_it(number):
    assert in_full(number) == str(number)


def test_only_a_long_number_is_rounded_for_people():
    assert [in_brief(x) for x in (1234, Fraction(2, 3))] == ["1,234", "2/3"]
    assert in_brief(Fraction(-2, 3 * 10**5000)) == "about -6.66667e-5001"


def test_short_replies_are_written_as_the_json_module_writes_them():
    fields = {'é"': [1, True, None, 0.5, ("a", Fraction(1, 3))], "b": {1: {}}, "c": []}
    assert format_json(fields) == json.dumps(fields, default=str)


@pytest.mark.parametrize(
    "command",
    [
        "solve game.json --stability is",
        "check game.json alone.json",
        "prices game.json --max-size 1",
        "enumerate game.json --max-size 1",
        "algorithm dynamics game.json",
    ],
)
def test_a_reply_has_every_digit_and_the_text_has_few(command):
    reply = json.loads(output(f"{command} --json").splitlines()[0])
    assert exact(reply.get("best", reply)["welfare"]) == WELFARE
    assert max(map(len, output(command).splitlines())) < 300


def test_a_saved_reply_is_read_back(game):
    output("solve game.json --stability is -o reply.json")
    assert json.loads(output("check game.json reply.json --as-saved --json"))["stable"]


def test_the_library_shows_and_saves_a_result(game, tmp_path):
    result = hdg.solve(game, "individual")
    assert "welfare=<Fraction near 1" in repr(result)
    assert "about 1" in result._repr_html_()
    hdg.save_groups(result, "reply.json")
    assert exact(json.loads((tmp_path / "reply.json").read_text())["welfare"]) == WELFARE


def test_a_long_count_is_a_json_integer_and_is_rounded_in_text():
    hdg.save(hdg.Game("anonymous", None, [hdg.Agent("a", peak=10, count=2200)]), "tens.json")
    command = "enumerate tens.json --count --min-size 10 --max-size 10"
    reply = json.loads(output(f"{command} --json"), parse_int=Decimal)
    assert reply["count"] == factorial(2200) // factorial(220) // factorial(10) ** 220
    assert "about 2.79138e+4535 Nash-stable partitions" in output(command)


def test_a_long_fraction_as_an_option_is_refused_in_words(game):
    with pytest.raises(hdg.InputError, match="a very long number"):
        hdg.solve(game, WELFARE)


def test_progress_and_counts_have_a_short_repr():
    assert repr(hdg.Progress(1.0, WELFARE, None)).count("<Fraction near 1") == 1
    assert repr(hdg.analysis.Count(10**5000, True)).startswith(
        "Count(count=<int near 1.00000e+5000>"
    )

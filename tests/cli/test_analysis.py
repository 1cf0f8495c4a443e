import json
from pathlib import Path

from click.testing import CliRunner

from hdg_exact.cli.main import cli

INSTANCES = Path(__file__).parents[2] / "instances"
GRAND, FIVE = str(INSTANCES / "grand-coalition.json"), str(INSTANCES / "five-agents.json")


def run(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)))
    return result.exit_code, result.stdout


def test_enumerate_counts_with_agents_distinguished():
    code, out = run("enumerate", GRAND, "--count", "--json")
    assert (code, json.loads(out)) == (0, {"game": GRAND, "count": 15, "complete": True})


def test_enumerate_streams_partitions_and_ends_with_the_count():
    code, out = run("enumerate", GRAND, "--json")
    *partitions, last = map(json.loads, out.splitlines())
    assert (code, last["complete"]) == (0, True)
    assert len(partitions) < sum(line["ways"] for line in partitions) == last["count"] == 15


def test_a_limit_is_reported_only_if_it_cut_the_list():
    code, out = run("enumerate", FIVE, "--stability", "is", "--limit", 3)
    assert (code, out.splitlines()[-1]) == (
        3,
        "Not finished: the game has at least 3 individually stable partitions.",
    )
    assert run("enumerate", FIVE, "--stability", "is", "--limit", 4)[0] == 0


def test_check_shows_a_dominating_partition(tmp_path):
    alone = tmp_path / "alone.json"
    alone.write_text('[["b#1"], ["b#2"], ["b#3"], ["b#4"], ["r"]]')
    assert run("check", GRAND, alone)[0] == 0
    code, out = run("check", GRAND, alone, "--pareto")
    assert code == 1
    assert "not Pareto optimal" in out and "b#1, b#2, b#3, b#4, r" in out


def test_prices_in_words_and_in_json():
    assert "Price of stability: 1\n" in run("prices", GRAND)[1]
    assert "not defined" in run("prices", FIVE)[1]
    reply = json.loads(run("prices", GRAND, "--json")[1])
    assert (reply["price_of_stability"], reply["exact"]) == ("1", True)

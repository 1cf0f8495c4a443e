"""docs/tutorial.md, run from top to bottom."""

import re
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

from click.testing import CliRunner

from hdg_exact import deviations, load, load_partition, welfare
from hdg_exact.cli.main import cli
from tests.formats.helpers import quiet_load

ROOT = Path(__file__).parent.parent
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
# Which of several equally good partitions is found may vary, so the one shown is tested apart.
VARYING = re.compile(r"  \d\. .*|Would move: .*")


def assert_shown(shown, actual):
    lines = ["..." if VARYING.fullmatch(line) else line for line in shown.splitlines()]
    pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in lines)
    assert re.fullmatch(pattern, actual), actual


def test_every_step_does_what_the_tutorial_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "instances" / "rosters", tmp_path / "rosters"))
    for kind, name, block in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", TUTORIAL, re.M | re.S):
        if kind == "python":
            exec(block, {})
        elif kind == "csv" and Path(name).exists():
            assert_shown(block, Path(name).read_text(encoding="utf-8"))
        elif kind == "csv":
            Path(name).write_text(block, encoding="utf-8")
        else:
            for step in block.split("$ hdg-exact ")[1:]:
                line, shown = step.split("\n", 1)
                run = CliRunner().invoke(cli, shlex.split(line))
                assert_shown(shown, run.output)
                assert run.exit_code == (1 if line.startswith("check") else 0)
    assert "1 person would move" in Path("groups.html").read_text(encoding="utf-8")
    assert sum(map(len, load_partition(load("survey.csv"), "survey-groups.csv"))) == 30


def test_the_groups_shown_have_the_welfare_and_the_mover_shown():
    game = quiet_load(ROOT / "instances" / "rosters" / "class.csv", share_of="French")
    groups = [names.split(", ") for names in re.findall(r"^  \d\. .*  (.*)", TUTORIAL, re.M)]
    mover, score = re.search(r"Would move: (.*)\nWelfare: (\S+)", TUTORIAL).groups()
    assert {move.agent for move in deviations(game, groups, min_size=3, max_size=5)} == {mover}
    assert welfare(game, groups) == Fraction(score)

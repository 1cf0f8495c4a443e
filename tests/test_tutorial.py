"""docs/tutorial.md, run from top to bottom."""

import csv
import re
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

from click.testing import CliRunner

from hdg_exact import is_stable, load, load_groups, welfare
from hdg_exact.cli.main import cli

ROOT = Path(__file__).parent.parent
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
# Which of several equally good partitions is found may vary, so those shown are tested apart.
NUMBERED_GROUP = re.compile(r"^  \d\. .*  (.*)", re.M)
RULES = {"stability": "individual", "groups": 4, "min_size": 3, "max_size": 5}


def assert_shown(shown, actual):
    lines = NUMBERED_GROUP.sub("...", shown).splitlines()
    pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in lines)
    assert re.fullmatch(pattern, actual), actual


def run_command(_, block):
    line, shown = block.removeprefix("$ hdg-exact ").split("\n", 1)
    run = CliRunner().invoke(cli, shlex.split(line))
    assert_shown(shown, run.output)
    assert run.exit_code == ("is not individually stable" in shown)
    if groups := [names.split(", ") for names in NUMBERED_GROUP.findall(shown)]:
        game = load("roster.csv")
        assert is_stable(game, groups, **RULES)
        assert welfare(game, groups) == Fraction(re.search(r"Welfare: (\S+)", shown)[1])


def edit_lines(path, block):
    lines, at = path.read_text("utf-8-sig").splitlines(), None
    for line in block.splitlines():
        if line[0] == "-":
            lines.pop(at := lines.index(line[1:]))
        else:
            lines.insert(len(lines) if at is None else at, line[1:])
    path.write_text("\n".join(lines), "utf-8")


def show_or_regroup(path, block):
    text = path.read_text("utf-8-sig")
    if not block.startswith("group,"):
        return assert_shown(block, text)
    label_of = {name: label for label, name in csv.reader(block.splitlines())}
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = csv.reader(text.splitlines())
        return csv.writer(file).writerows([label_of[row[1]], *row[1:]] for row in rows)


def test_every_step_does_what_the_tutorial_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "instances" / "rosters", tmp_path / "rosters"))
    steps = {"console": run_command, "diff": edit_lines, "csv": show_or_regroup}
    blocks = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", TUTORIAL, re.M | re.S)
    assert 2 * len(blocks) == TUTORIAL.count("```")
    for kind, name, block in blocks:
        steps[kind](Path(name), block)
    wall, canvas = (Path(name).read_text("utf-8") for name in ("wall.html", "canvas.csv"))
    assert "French" not in wall and "French" in Path("teacher.html").read_text("utf-8")
    for label, names in load_groups(load("roster.csv"), "week2.csv").items():
        for name in names:
            assert name in wall and re.search(rf"^{name},\w+@school.example,{label}$", canvas, re.M)

"""docs/tutorial.md and docs/lecture.md, run from top to bottom."""

import csv
import re
import shlex
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import enumerate_stable, is_stable, load, load_groups, save_groups, solve, welfare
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
    is_shown = shown.startswith("read ")
    assert_shown(shown, run.output if is_shown else re.sub(r"(?m)^read .*\n", "", run.output))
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


def show_file(path, block):
    assert_shown(block, path.read_text("utf-8-sig"))


def reseat(table):
    """Type each student's colour over her group, wherever her row is."""
    seats = [line.strip("| ").split(" | ") for line in table.splitlines()]
    colour = {name: label for label, names in seats for name in names.split(", ")}
    path = Path("groups.csv")
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *([colour[row[1]], *row[1:]] for row in rows)])


def follow(text):
    steps = {"console": run_command, "diff": edit_lines, "csv": show_file}
    blocks = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.M | re.S)
    assert 2 * len(blocks) == text.count("```")
    for kind, name, block in blocks:
        steps[kind](Path(name), block)


@pytest.fixture(params=["as solved", "another tie"])
def finished(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "instances" / "rosters", tmp_path / "rosters"))
    before, table, after = re.split(r"^\|---\|---\|\n((?:\|.*\n)+)", TUTORIAL, flags=re.M)
    follow(before)
    if request.param == "another tie":
        game = load("roster.csv")
        best = solve(game, **RULES, maximize="welfare")
        # These two are alike in class and wish, and under no rule.
        twin = {"Carlos": "Beatriz", "Beatriz": "Carlos"}
        groups = [tuple(twin.get(name, name) for name in group) for group in best.partition]
        assert is_stable(game, groups, **RULES) and welfare(game, groups) == best.welfare
        save_groups(replace(best, partition=tuple(reversed(groups))), "groups.csv")
    reseat(table)
    follow(after)


def test_every_step_does_what_the_tutorial_shows(finished):
    wall, canvas = (Path(name).read_text("utf-8") for name in ("wall.html", "canvas.csv"))
    assert "French" not in wall and "French" in Path("teacher.html").read_text("utf-8")
    for label, names in load_groups(load("roster.csv"), "week2.csv").items():
        for name in names:
            assert name in wall and re.search(rf"^{name},\w+@school.example,{label}$", canvas, re.M)


@pytest.mark.parametrize("finished", ["as solved"], indirect=True)
def test_the_late_joiner_has_only_one_best_seat(finished):
    game = load("roster.csv")
    nearest = enumerate_stable(game, **RULES, keep="groups.csv", distinguish=True)
    scores = [welfare(game, partition) for partition, _ in nearest]
    assert nearest.complete and scores.count(max(scores)) == 1


def test_the_lecture_gets_new_teams_that_obey_its_rules(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "instances" / "rosters", tmp_path / "rosters"))
    follow((ROOT / "docs" / "lecture.md").read_text(encoding="utf-8"))
    homes = []
    for name in ("teams.csv", "week6.csv"):
        rows = list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))
        homes.append({row["name"]: row["group"] for row in rows})
        for label in set(homes[-1].values()):
            team = [row for row in rows if row["group"] == label]
            assert len(team) == 5 and "design" in {row["class"] for row in team}
            assert [row["Gender"] for row in team].count("F") != 1
    assert len({(homes[0][name], homes[1][name]) for name in homes[0]}) == 60
    wall = Path("wall.html").read_text("utf-8")
    assert "A to Z" in wall and not re.search("design|business|Gender", wall)

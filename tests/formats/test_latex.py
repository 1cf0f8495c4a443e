"""Games and partitions as LaTeX."""

import shutil
import string
import subprocess

import pytest

from hdg_exact import Agent, Game, InputError, load, save, to_latex
from tests.cli.commands import run
from tests.formats.helpers import GAME, heard, write
from tests.oracle import random_game

NAMES = [r"\input{x}", "[2em]", "*a", "a--b ''c''", "^^5c", "x\n\ny", string.punctuation, "Zoé Ł"]
AWKWARD = Game("k-hdg", ["50%", "a&b"], [Agent(name, "50%", peak=1) for name in NAMES])


def cells(text):
    rows = [row for row in text.splitlines() if row.endswith("tabularnewline")]
    return [row.replace(r"\raggedright ", "").rsplit(" ", 1)[0].split(" & ") for row in rows]


def test_each_kind_of_preference_is_written_as_a_paper_would():
    more = [
        Agent("u", "French", utilities={0: "-1/3", 1: 2}, count=2),
        Agent("p", "French", peak=0.123),
    ]
    assert cells(to_latex(Game("hdg", GAME.classes, [*GAME.entries[:3], *more]))) == [
        ["Agent", "Class", "Preference over the share of French"],
        ["Zoé", "French", r"peak $\frac{1}{4}$"],
        ["Iñigo", "Spanish", r"$\frac{1}{2} \sim \frac{2}{3} \succ \frac{1}{3}$"],
        ["Luz", "Spanish", r"approves $\frac{1}{3}$, $\frac{1}{2}$"],
        [r"u ($\times 2$)", "French", r"$u(1) = 2$, $u(0) = -\frac{1}{3}$"],
        ["p", "French", "peak $0.123$"],
    ]


def test_the_commands_write_a_game_and_a_partition(tmp_path):
    save(GAME, game := tmp_path / "game.json")
    groups = write(tmp_path / "g.csv", "group,name\nA#,Zoé\nA#,Luz\nB,Max\nB,Noé\nB,Iñigo\n")
    run("convert", game, tmp_path / "game.tex")
    run("report", game, groups, "-o", tmp_path / "groups.tex")
    assert (tmp_path / "game.tex").read_text("utf-8") == to_latex(GAME)
    assert cells((tmp_path / "groups.tex").read_text("utf-8")) == [
        ["Group", "French : Spanish", "Members"],
        [r"A\#", "1 : 1", "Zoé, Luz"],
        ["B", "2 : 1", "Max, Noé, Iñigo"],
    ]
    with pytest.raises(InputError, match="never read"):
        load(tmp_path / "game.tex")


def test_commands_in_names_are_escaped():
    written = [row[0] for row in cells(to_latex(AWKWARD))[1:5]]
    assert written == [r"\textbackslash{}input\{x\}", "{[}2em{]}", "{*}a", "a-{}-b '{}'c'{}'"]


@pytest.mark.parametrize(("name", "advice"), [("李", "XeLaTeX"), ("Þór", "fontenc"), ("Zoé", "")])
def test_letters_that_need_more_are_named(name, advice):
    _, said = heard(to_latex, Game("anonymous", None, [Agent(name, peak=1)]))
    assert advice in said and bool(advice) == bool(said)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")
def test_it_compiles(tmp_path):
    latin = [Game("anonymous", None, [Agent(f"a{chr(code)}", peak=1)]) for code in range(160, 540)]
    letters = "".join(game.names[0] for game in latin if not heard(to_latex, game)[1])
    games = [AWKWARD, Game("anonymous", None, [Agent(letters, peak=1)])]
    games += map(random_game, range(30))
    tables = [to_latex(game, groups) for game in games for groups in (None, [game.names])]
    body = "\n".join([r"\documentclass{article}\begin{document}", *tables, r"\end{document}"])
    command = [
        "pdflatex",
        "-halt-on-error",
        "-no-shell-escape",
        write(tmp_path / "a.tex", body).name,
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert len(letters) > 300 and done.returncode == 0, done.stdout[-600:]

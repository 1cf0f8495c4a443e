"""The README and the pages that show output, run as written."""

import re
import shlex
import shutil
from pathlib import Path

import nbclient
import nbformat
import pytest
from click.testing import CliRunner

from hdg_exact.cli.main import cli
from hdg_exact.formats.game_json import parse_game
from tests.test_tutorial import assert_shown

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *ROOT.glob("docs/**/*.md"),
    *ROOT.glob("encodings/*.md"),
    *ROOT.glob("instances/**/*.md"),
]


def blocks(page, kind):
    found = re.findall(rf"^```{kind}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)
    assert found
    return found


def run_python_of(page, capsys):
    """Each block prints what its comments show. Returns the names that they leave behind."""
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", block)
    return names


def test_the_readme_command_prints_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    command, verdict, *_, welfare, _ = blocks("README.md", "console")[0].splitlines()
    printed = CliRunner().invoke(cli, shlex.split(command)[2:]).output.splitlines()
    assert (printed[0], printed[-2]) == (verdict, welfare)


def test_the_three_jobs_of_the_readme_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = re.findall(r"\| `scripts/run (.*)` \|", (ROOT / "README.md").read_text("utf-8"))
    assert [CliRunner().invoke(cli, shlex.split(line)).exit_code for line in commands] == [0] * 3


def test_the_commands_about_rules_print_what_they_show(monkeypatch):
    monkeypatch.chdir(ROOT)
    for session in "".join(blocks("docs/rules.md", "console")).split("$ hdg-exact ")[1:]:
        command, shown = session.split("\n", 1)
        assert_shown(shown, CliRunner().invoke(cli, shlex.split(command)).stdout)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples_print_their_comments(page, capsys, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    run_python_of(page, capsys)


def test_the_sweep_with_own_functions_runs(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    exec(
        blocks("docs/experiments.md", "python")[-1].replace(
            'own")', 'own", figures=[], workers=1)'
        ),
        names := {},
    )
    assert (names["done"].rows, names["done"].undecided) == (96, 0)


@pytest.mark.parametrize("page", ["README.md", "docs/games.md"])
def test_example_games_open(page):
    assert all(parse_game(block).n > 1 for block in blocks(page, "json"))


def test_the_notebook_runs_and_shows_what_it_says(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert {"text/html", "image/svg+xml", "image/png"} <= {
        kind for output in outputs for kind in output.get("data", ())
    }
    printed = "".join(output.get("text", "") for output in outputs)
    assert "Elena would leave" in printed and "Valid: True" in printed and "\noptimal " in printed
    assert (tmp_path / "proof" / "certificate.json").exists()


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, target, anchor)

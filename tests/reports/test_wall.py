"""The page for the wall."""

import os
import random
import re
import shutil
import subprocess

import pytest

from hdg_exact import Agent, Game, InputError, save_wall
from hdg_exact.reports.wall import layout_of
from tests.cli.commands import run
from tests.formats.helpers import CLEAN, as_text, write
from tests.reports.test_page import MARKED_UP, MARKUP, Page


def body(path):
    return [text for text in Page(path.read_text("utf-8").split("</head>")[1]).texts if text]


def test_it_holds_labels_and_names_in_alphabetical_order_and_nothing_else(tmp_path):
    roster = write(tmp_path / "class.csv", as_text(CLEAN))
    groups = write(tmp_path / "g.csv", "group,name\nBlue,Zoé\nBlue,Iñigo\n2,Noé\n2,Max\nBlue,Luz\n")
    done = run("report", roster, groups, "--wall", wall := tmp_path / "w.html", "--title", "Term 1")
    assert done.exit_code == 0
    assert body(wall) == ["Term 1", "Group 2", "Max", "Noé", "Blue", "Iñigo", "Luz", "Zoé"]
    assert not re.search("French|Spanish|%|move", wall.read_text("utf-8"))


def test_names_labels_and_the_title_stay_text(tmp_path):
    path = tmp_path / "w.html"
    save_wall(MARKED_UP, {"<u>x": MARKED_UP.names}, path, title="</title><i>")
    page = Page(html := path.read_text("utf-8"))
    assert {*MARKUP, "<u>x", "</title><i>"} <= set(page.texts)
    assert page.tags.isdisjoint({"script", "img", "i", "u"}) and "\x1b" not in html


def test_one_endless_name_does_not_shrink_the_others():
    assert layout_of([("Blue", ["Ada", "W" * 70]), ("Red", ["Bo"])], "Groups").size >= 20


def test_nothing_is_hung_up_without_groups_or_with_someone_missing(tmp_path):
    with pytest.raises(InputError, match="no group holds"):
        save_wall(MARKED_UP, [MARKUP], tmp_path / "w.html")
    roster = write(tmp_path / "class.csv", "name,class,peak\na,x,1\nb,y,1/2\n")
    done = run("report", roster, "--share-of", "x", "--wall", tmp_path / "w.html")
    assert "there are no groups, so" in done.stderr and not (tmp_path / "w.html").exists()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_thirty_long_names_print_on_one_sheet(tmp_path):
    rng = random.Random(0)
    parts = ["Maximiliano", "Wu", "Ångström-Mowbray", "Abdelrahman", "O'Hara", "Владимирова"]
    names = [f"{' '.join(rng.sample(parts, 2 + i % 2))} {i}" for i in range(30)]
    game = Game("anonymous", None, [Agent(name, peak=5) for name in names])
    save_wall(game, [names[i::7] for i in range(7)], page := tmp_path / "w.html")
    quiet = (
        "--disable-gpu --no-first-run --disable-background-networking --disable-component-update"
    )
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    files = [f"--user-data-dir={tmp_path}", f"--print-to-pdf={tmp_path / 'w.pdf'}", page.as_uri()]
    command = ["chromium", "--headless", *quiet.split(), *as_root, *files]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "w.pdf").read_bytes())) == 1

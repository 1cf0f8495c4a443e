"""Pages, pictures and the notebook's table say what the checker says, and keep text as text."""

import json
import random
import re
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from matplotlib.image import imread

from hdg_exact import Game, InputError, save
from hdg_exact.cli.main import cli
from hdg_exact.formats.loading import save_groups
from hdg_exact.games.rules import Rules
from hdg_exact.reports.canvas import width_of
from hdg_exact.reports.overview import overview_of_partition
from hdg_exact.reports.page import format_page
from hdg_exact.reports.saving import save_partition_report, save_report
from tests.formats.helpers import GAME, heard, result_of
from tests.oracle import DIRECT, Oracle, random_game, random_limits

GROUPS = (("Zoé", "Max", "Noé"), ("Iñigo", "Luz"))
MARKUP = ["<script>x</script>", '"><img src=x>', "$\\frac$", "{{ 7*7 }}", "a&amp;b", "]]><!--"]
MARKED_UP = Game(
    "hdg",
    ["<i>", "</style>"],
    [{"name": name, "class": "<i>", "peak": 1} for name in [*MARKUP, "\x1b\ud800\uffff"]],
    title="</title><u>",
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.append(data.strip())


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize("stability", DIRECT)
def test_the_verdict_and_the_movers_agree_with_brute_force(stability):
    for seed in range(60):
        game = random_game(seed)
        limits = random_limits(seed, game.n) if seed % 2 else {}
        oracle = Oracle(game, stability, **limits)
        partition = random.Random(seed).choice(oracle.partitions())
        names = [[game.names[agent] for agent in group] for group in partition]
        overview = overview_of_partition(game, names, Rules.of(stability, **limits))
        assert (" not " not in overview.headline) == oracle.is_stable(partition)
        places = {(): "alone", **{g: f"group {n}" for n, g in enumerate(partition, start=1)}}
        allowed = {(game.names[agent], places[target]) for agent, target in oracle.moves(partition)}
        home = {agent: group for group in partition for agent in group}
        for i, j in oracle.swaps(partition):
            allowed.add((game.names[i], f"{places[home[j]]}, in place of {game.names[j]}"))
        shown = {
            (p.name, p.destination) for g in overview.groups for p in g.people if p.destination
        }
        assert shown <= allowed and dict(shown).keys() == dict(allowed).keys()
        if seed < 5:
            assert set(game.names) <= set(Page(format_page(overview)).texts)


def test_wanted_and_got_in_words():
    groups = overview_of_partition(GAME, [["Zoé", "Iñigo", "Luz"], ["Max", "Noé"]], Rules.of("ns"))
    people = [(p.wanted, p.got, p.verdict, p.destination) for p in groups.groups[0].people]
    assert people == [
        ("ideally 25% French", "33.3% French (1/3)", "8.33 points above", None),
        ("French share 1/2 = 2/3 > 1/3", "33.3% French (1/3)", "choice 2", "group 2"),
        ("French share 1/3 or 1/2", "33.3% French (1/3)", "approved", None),
    ]


def test_a_group_outside_the_limits_is_pointed_out():
    overview = overview_of_partition(GAME, GROUPS, Rules.of("any", 3))
    assert overview.headline == "This partition breaks the size limits."
    assert overview.remarks == (
        "A rule is broken: group 2 has 2 members, but must have at least 3.",
    )


def test_names_stay_text_and_the_page_needs_nothing_else(tmp_path):
    pairs = tuple(pairwise(MARKED_UP.names))
    result = result_of(MARKED_UP, (MARKED_UP.names,), message="<u>", together=pairs)
    save_report(result, path := tmp_path / "a.html")
    for html in (path.read_text(encoding="utf-8"), result._repr_html_()):
        page = Page(html)
        assert set(MARKUP) <= set(page.texts)
        assert page.tags.isdisjoint({"script", "img", "i", "u", "link"})
        assert page.attributes.isdisjoint({"src", "href"})
        assert not re.search(r"url\(|@import|\x1b", html)
    save_report(result, path := tmp_path / "a.svg")
    assert set(MARKUP) <= set(svg_texts(path))


def test_a_picture_is_repeatable_and_shows_moves_and_both_colours(tmp_path):
    for name in ("a.svg", "b.svg", "a.png"):
        save_partition_report(GAME, GROUPS, tmp_path / name)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert {"3 French", "Zoé", "→ group 2"} <= set(svg_texts(tmp_path / "a.svg"))
    pixels = (imread(tmp_path / "a.png")[..., :3] * 255).round()
    assert all((pixels == rgb).all(axis=2).any() for rgb in [(213, 94, 0), (0, 114, 178)])


@pytest.mark.parametrize(
    "classes",
    [
        [f"Aerospace Engineering (part-time, {time})" for time in ("evening", "weekend")],
        ["i" * 40 + "W" * 60, "Law"],
        [f"department {number}" for number in range(30)],
    ],
)
def test_a_picture_has_the_whole_mix_and_legend_within_their_room(tmp_path, classes):
    agents = [{"name": f"p{i}", "class": c, "peak": 1, "count": 3} for i, c in enumerate(classes)]
    game = Game("k-hdg", classes, agents)
    save_partition_report(game, [game.names], path := tmp_path / "a.svg")
    texts = svg_texts(path)
    unbroken = "".join(texts).replace(" ", "")
    assert "+".join(f"3{name}" for name in classes).replace(" ", "") in unbroken
    assert "".join(f"{name}(3)" for name in classes).replace(" ", "") in unbroken
    mix = texts[texts.index("Group 1") + 1 : texts.index("p0#1")]
    assert max(width_of(line, 8.5) for line in mix) <= 130


def test_a_picture_counts_the_classes_and_remarks_that_it_leaves_out(tmp_path):
    classes = [f"c{number}" for number in range(45)]
    game = Game("k-hdg", classes, [{"name": c, "class": c, "peak": 1} for c in classes])
    apart = [("c0", other) for other in classes[1:8]]
    save_partition_report(game, [classes], path := tmp_path / "a.svg", apart=apart)
    said = " ".join(svg_texts(path))
    assert "and 3 more classes" in said and "+ 3 more classes" in said and "2 more remarks" in said


def test_a_png_says_when_its_font_lacks_a_name(tmp_path):
    game = Game("anonymous", None, [{"name": "\U00020000", "peak": 1}])
    _, said = heard(save_partition_report, game, [game.names], tmp_path / "a.png")
    assert said.count("\n") == 0 and "lacks some letters" in said


def test_large_results_say_what_is_left_out(tmp_path):
    game = Game("anonymous", None, [{"name": "a", "peak": 1, "count": 200}])
    result = result_of(game, (game.names[:50], *((name,) for name in game.names[50:])))
    assert "and 10 more" in result._repr_html_() and "and 51 more groups" in result._repr_html_()
    save_report(result, path := tmp_path / "a.svg")
    assert {"and 20 more; 20 would move", "and 31 more groups"} <= set(svg_texts(path))


def test_an_answer_without_groups_is_reported_too(tmp_path):
    result = result_of(GAME, None, status="none")
    assert "No Nash-stable partition exists." in Page(result._repr_html_()).texts
    save_report(result, path := tmp_path / "a.html")
    assert "--minimize deviators" in path.read_text(encoding="utf-8")
    save_report(result, path := tmp_path / "a.svg")
    assert "No Nash-stable partition exists." in svg_texts(path)
    with pytest.raises(InputError, match="must end in"):
        save_report(result, tmp_path / "a.pdf")


def test_the_command_takes_its_rules_from_a_saved_reply_unless_told(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(GAME, "game.json")
    save_groups(result_of(GAME, GROUPS, stability="rational", min_size=2), "reply.json")

    def report(*more):
        arguments = ["report", "game.json", "reply.json", "-o", "a.html", "--json", *more]
        return CliRunner().invoke(cli, arguments)

    assert json.loads(report().stdout)["stable"] is True
    assert json.loads(report("--stability", "nash").stdout)["stable"] is False
    assert "is not Nash-stable" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert report("--maximize", "welfare").exit_code == 2

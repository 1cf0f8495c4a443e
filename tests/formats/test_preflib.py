"""PrefLib files, and `convert`."""

import json
import random
import shutil
from itertools import combinations
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import Game, InputError, load, save
from hdg_exact.cli.main import cli
from hdg_exact.formats.game_json import to_document
from tests.formats.helpers import CLEAN, GAME, as_text, heard, quiet_load, write
from tests.oracle import random_game

HEAD = "# NUMBER VOTERS: 3\n" + "".join(
    f"# ALTERNATIVE NAME {at}: {name}\n" for at, name in enumerate(["1/3", "50%", "1"], start=1)
)
VOTERS = "class\nred\nblue\nred\n"


def agents(tmp_path, name, text, voters=VOTERS, **keywords):
    if voters:
        write((tmp_path / name).with_suffix(".dat"), voters)
    return to_document(quiet_load(write(tmp_path / name, text), **keywords))["agents"]


def test_orders_go_to_the_voters_in_turn(tmp_path):
    assert agents(tmp_path, "a.toi", HEAD + "2: 2, {1, 3}\n1: 3\n", share_of="red") == [
        {"name": "v1", "class": "red", "ranking": ["1/2", ["1", "1/3"]]},
        {"name": "v2", "class": "blue", "ranking": ["1/2", ["1", "1/3"]]},
        {"name": "v3", "class": "red", "ranking": ["1"]},
    ]


@pytest.mark.parametrize("name", ["a.soi", "a.soc"])
def test_the_count_of_alternatives_may_leave_out_one_that_nobody_ranks(tmp_path, name):
    text = HEAD + "# NUMBER ALTERNATIVES: {}\n3: 2, 1\n"
    assert agents(tmp_path, name, text.format(2))[0]["ranking"] == ["1/2", "1/3"]
    with pytest.raises(InputError, match="but the file has 3; correct that line"):
        agents(tmp_path, "a.soi", text.format(1))


def test_two_categories_approve_and_more_rank(tmp_path):
    assert agents(tmp_path, "a.cat", HEAD + "3: {1,2},3\n")[0]["approves"] == ["1/2", "1/3"]
    assert agents(tmp_path, "a.cat", HEAD + "3: 3,{},1\n")[0]["ranking"] == ["1", "1/3"]


def test_sizes_need_no_voters_and_the_old_layout_is_read(tmp_path):
    assert agents(tmp_path, "a.soc", "2\n1,2\n2,3\n3,3,2\n2,2,1\n1,1,2\n", voters=None) == [
        {"name": "v1", "count": 2, "ranking": ["3", "2"]},
        {"name": "v2", "ranking": ["2", "3"]},
    ]


def test_mixes_need_the_order_of_the_classes(tmp_path):
    text = "# ALTERNATIVE NAME 1: 1:2\n3: 1\n"
    with pytest.raises(InputError, match="--classes"):
        agents(tmp_path, "a.soc", text)
    assert agents(tmp_path, "a.soc", text, classes=["blue", "red"])[0]["ranking"] == ["1:2"]


@pytest.mark.parametrize(
    ("name", "text", "voters", "message"),
    [
        ("a.soi", HEAD + "3: 1\n", None, "each voter's class is needed"),
        ("a.soi", HEAD + "3: 1\n", "class\nred\n", "a.dat: it lists 1 voters"),
        ("a.soi", HEAD + "2: 1\n1: 2\n", "class,count\nx,1\ny,2\n", "row 3: order 1 has only 2"),
        ("a.soi", HEAD + "3: 1\n", "class,order\nx,1\ny,1\nx,9\n", "row 4: order 9"),
        ("a.soi", HEAD + "2: 1\n", VOTERS, "is it cut short"),
        ("a.soi", HEAD + "3: 1, 4\n", VOTERS, "line 5: alternative 4 has no name"),
        ("a.soi", HEAD + "3: 1, 1\n", VOTERS, "line 5: alternative 1 appears twice"),
        ("a.soi", HEAD + "3: 1 2\n", VOTERS, "line 5: .* is not an order"),
        ("a.soi", HEAD + "3: {1,2}\n", VOTERS, "line 5: a soi file has no ties"),
        ("a.toc", HEAD + "3: {1,2}\n", VOTERS, "line 5: a toc file ranks every alternative"),
        ("a.cat", HEAD + "2: 1,2\n1: 1,2,3\n", VOTERS, "every line must list"),
        ("a.soi", HEAD.replace("1/3", "Ann") + "3: 1\n", VOTERS, 'alternative 1: "Ann"'),
        ("a.soi", HEAD.replace("1/3", "1/2") + "3: 1\n", VOTERS, "same as alternative 1"),
        ("a.soi", "# HDG FORMAT: hdg-preflib/2\n" + HEAD + "3: 1\n", VOTERS, "newer"),
    ],
)
def test_bad_files_name_the_place_and_the_cause(tmp_path, name, text, voters, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        agents(tmp_path, name, text, voters)


@pytest.mark.parametrize("suffix", [".soc", ".soi", ".toc", ".toi", ".cat"])
def test_writing_keeps_every_comparison_and_warns_if_utilities_change(tmp_path, suffix):
    written = 0
    for seed in range(80):
        game, path = random_game(seed, most=5), tmp_path / f"a{suffix}"
        try:
            _, said = heard(save, game, path)
        except InputError as error:
            assert suffix in (".soc", ".soi") and " ties " in str(error)
            continue
        written += 1
        copy = quiet_load(path)
        assert (copy.model, copy.classes, copy.names) == (game.model, game.classes, game.names)
        assert copy.class_of == game.class_of
        for agent, cls in enumerate(game.class_of):
            old, new = (g.types[g.type_of[agent]].utility for g in (game, copy))
            for v, w in combinations(game.scale(cls), 2):
                assert (old(v) < old(w), old(v) > old(w)) == (new(v) < new(w), new(v) > new(w))
            assert "Borda" in said or all(old(v) == new(v) for v in game.scale(cls))
    assert written >= 10


def test_files_with_one_stem_do_not_share_voters(tmp_path):
    games = {suffix: random_game(seed) for seed, suffix in enumerate([".toc", ".toi"])}
    for suffix, game in games.items():
        heard(save, game, tmp_path / f"a{suffix}")
    assert all(quiet_load(tmp_path / f"a{s}").names == game.names for s, game in games.items())


def test_convert_goes_through_the_formats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "a.csv", as_text(CLEAN))

    def convert(*arguments):
        return CliRunner().invoke(cli, ["convert", *arguments])

    assert convert("a.csv", "b.xlsx", "--share-of", "french").exit_code == 0
    assert convert("b.xlsx", "-o", "c.json").exit_code == 0
    assert load("c.json") == GAME
    assert json.loads(convert("c.json", "d.toc", "--json").stdout)["files"] == [
        "d.toc",
        "d.toc.dat",
    ]
    assert "her own class" in convert("a.csv", "e.json").stderr
    for refused in (["a.csv", "a.csv"], ["a.csv", "a.pdf"], ["a.csv"], ["none.csv", "f.json"]):
        assert convert(*refused).exit_code == 2


def saved_elsewhere(path, rng):
    """What other programs do: drop the header lines that they do not know, and move the orders."""
    lines = path.read_text(encoding="utf-8").splitlines()
    header = [line for line in lines if line.startswith("#") and not line.startswith("# HDG")]
    orders = [line.replace(",", ", ") for line in lines if not line.startswith("#")]
    write(path, "\n".join(header + rng.sample(orders, len(orders))))


@pytest.mark.parametrize("suffix", [".toc", ".toi", ".cat"])
def test_a_file_saved_by_another_program_is_the_same_game(tmp_path, suffix):
    for seed in range(60):
        heard(save, random_game(seed, most=6), path := tmp_path / f"a{suffix}")
        before = quiet_load(path)
        saved_elsewhere(path, random.Random(seed))
        assert quiet_load(path) == before


def test_an_edited_order_is_not_given_to_anyone_by_guess(tmp_path):
    people = [{"name": "a", "ranking": [1, 2]}, {"name": "b", "ranking": [2]}]
    save(Game("anonymous", None, people), path := tmp_path / "a.soi")
    write(path, path.read_text().replace("1: 1,2", "1: 2,1"))
    with pytest.raises(InputError, match=r'row 4, column "order": .* no longer among'):
        load(path)


def test_line_numbers_are_doubted_once_another_program_has_saved_the_file(tmp_path):
    for name in ("game.toi", "game.toi.dat"):
        shutil.copy(Path(__file__).parent / "version1" / name, tmp_path)
    saved_elsewhere(path := tmp_path / "game.toi", random.Random(0))
    with pytest.raises(InputError, match=r"may have moved.*--voters"):
        load(path)
    assert "may have moved" in heard(load, path, voters=tmp_path / "game.toi.dat")[1]


@pytest.mark.parametrize("extra", ["# DATA TYPE: dat\n1: 1,2\n1: 2\n", "Pair,Donor\n1,A\n", ""])
def test_other_data_in_a_dat_file_is_not_taken_for_the_voters(tmp_path, extra):
    write(tmp_path / "a.dat", extra)
    sizes = "# ALTERNATIVE NAME 1: 1\n# ALTERNATIVE NAME 2: 2\n1: 1,2\n1: 2\n"
    game, said = heard(load, write(tmp_path / "a.soi", sizes))
    assert game.names == ("v1", "v2") and '"a.dat" is not a table of voters' in said
    with pytest.raises(InputError, match=r"not a table of voters.*class is needed"):
        load(write(tmp_path / "a.soi", HEAD + "3: 1\n"))


@pytest.mark.parametrize(
    ("rankings", "kind"),
    [
        ([[1, 2], [2, 1]], "soc"),
        ([[1, 2], [2]], "soi"),
        ([[[1, 2]], [2, 1]], "toc"),
        ([[[1, 2]], [2]], "toi"),
    ],
)
def test_the_narrowest_data_type_is_stated(tmp_path, rankings, kind):
    game = Game(
        "anonymous", None, [{"name": f"v{i}", "ranking": r} for i, r in enumerate(rankings)]
    )
    _, said = heard(save, game, path := tmp_path / "a.toi")
    assert f"# DATA TYPE: {kind}\n" in path.read_text()
    assert (f"write .{kind}" in said) == (kind != "toi")
    assert load(path) == game

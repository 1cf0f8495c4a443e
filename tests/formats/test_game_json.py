"""The game file, the folder of bad inputs, and files that earlier releases wrote."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import InputError, load, load_partition, save
from hdg_exact.formats import files
from hdg_exact.formats.exact_json import parse_json
from hdg_exact.formats.game_json import format_game
from tests.formats.helpers import GAME, heard, quiet_load, write
from tests.oracle import random_game

BAD, STORED = Path(__file__).parent / "bad", Path(__file__).parent / "version1"


def test_every_game_is_read_back_equal(tmp_path):
    for seed in range(150):
        save(game := random_game(seed), path := tmp_path / "a.json")
        assert quiet_load(path) == game


@pytest.mark.parametrize("charset", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_is_read(tmp_path, charset):
    assert load(write(tmp_path / "a.json", format_game(GAME).encode(charset))) == GAME


def test_a_game_file_needs_no_suffix(tmp_path):
    assert load(write(tmp_path / "game", format_game(GAME).encode("utf-16"))) == GAME


def test_json_numbers_are_exact(tmp_path):
    text = format_game(GAME).replace('"1/4"', "0.1").replace('"peak": "1/2"', '"peak": 1e-30')
    entries = load(write(tmp_path / "a.json", text)).entries
    assert [entries[i].preference.peak for i in (0, 3)] == [Fraction(1, 10), Fraction(1, 10**30)]


@pytest.mark.parametrize("path", sorted(BAD.glob("*.json")), ids=lambda path: path.stem)
def test_a_bad_input_gets_its_message(path):
    with pytest.raises(InputError) as error:
        load(path)
    expected = path.with_suffix(".expected").read_text(encoding="utf-8").strip()
    assert str(error.value).startswith(f"{path}: {expected}")


def test_a_trailing_comma_is_named(tmp_path):  # its column depends on the Python version
    with pytest.raises(InputError, match=r"line 1, .*trailing comma"):
        load(write(tmp_path / "a.json", '{"format": "hdg/1",}'))


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    for path in (tmp_path / "none.json", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            load(path)
    with pytest.raises(InputError, match="line 6: not UTF-8"):
        load(write(tmp_path / "a.json", format_game(GAME).encode("cp1252")))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        load(tmp_path / "a.json")


@pytest.mark.parametrize(("share", "meant"), [("0.33", "1/3"), ("67%", "2/3"), ("1/7", None)])
def test_a_rounded_share_is_reported_as_a_slip(tmp_path, share, meant):
    text = format_game(GAME).replace('"approves": ["1/2", "1/3"]', f'"approves": ["{share}"]')
    _, said = heard(load, write(tmp_path / "a.json", text))
    if meant:
        assert 'a.json: agent "Luz": "approves"' in said and f"did you mean {meant}?" in said
    else:
        assert not said


def test_share_of_does_not_change_a_game_file_and_says_so(tmp_path):
    save(GAME, path := tmp_path / "a.json")
    assert heard(load, path, share_of="French") == (GAME, "")
    game, said = heard(load, path, share_of="Spanish")
    assert game == GAME and "--share-of has no effect" in said


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = write(tmp_path / "a.json", "old")
    with pytest.raises(KeyboardInterrupt), files.replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["game.json", "roster.csv", "roster.xlsx"])
def test_stored_games_keep_opening(name):
    assert load(STORED / name) == GAME


def test_the_stored_preflib_file_keeps_opening():
    game = load(STORED / "game.toi")
    assert (game.model, game.names, game.class_of) == (GAME.model, GAME.names, GAME.class_of)
    assert game.entries[1] == GAME.entries[1]


@pytest.mark.parametrize("name", ["anonymous.json", "k-hdg.json", "k-tuple.json"])
def test_stored_games_of_other_models_keep_their_meaning(name):
    game = load(STORED / name)
    shape, utilities = {
        "anonymous.json": ((2,), ["2/3", "1", "1"]),
        "k-hdg.json": ((1, 2, 0), ["5/6", "-3/2", "-3/2"]),
        "k-tuple.json": ((1, 2), ["1", "0", "0"]),
    }[name]
    assert game.model == name.removesuffix(".json")
    assert [str(game.utility(agent, shape)) for agent in range(game.n)] == utilities


@pytest.mark.parametrize("name", ["reply.json", "groups.csv", "groups.xlsx"])
def test_stored_groups_keep_opening(name):
    assert load_partition(GAME, STORED / name) == (("Zoé", "Luz"), ("Iñigo", "Max", "Noé"))


def test_a_newer_reply_is_refused(tmp_path):
    path = write(tmp_path / "a.json", json.dumps({"format": "hdg-result/2", "partition": []}))
    with pytest.raises(InputError, match="newer"):
        load_partition(GAME, path)


@pytest.mark.parametrize("name", ["a.xls", "a.ods", "a.XLSM", "a.txt", "a.yaml", "a.csv.gz"])
def test_json_under_the_name_of_another_format_is_pointed_out(tmp_path, name):
    assert "written as JSON" in heard(save, GAME, tmp_path / name)[1]
    assert load(tmp_path / name) == GAME


@pytest.mark.parametrize("name", ["a.JSON", "a", "share-0.25"])
def test_a_name_that_suggests_no_other_format_raises_no_doubt(tmp_path, name):
    assert heard(save, GAME, tmp_path / name)[1] == ""


def test_only_brackets_outside_strings_count_as_nesting():
    texts = ["[" * 40, '"' + "{" * 40, "\\", "", "é[" * 40, "]" * 40]
    assert parse_json(json.dumps(texts, ensure_ascii=False)) == texts
    with pytest.raises(InputError, match="nested more than"):
        parse_json(json.dumps(texts)[:-1] + "," + "[" * 40 + "]" * 41)

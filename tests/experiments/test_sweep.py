import pytest

from hdg_exact import InputError
from hdg_exact.experiments import PRESETS, Sweep, load_sweep
from hdg_exact.experiments.sizes import parse_sizes
from hdg_exact.experiments.sweep_file import format_sweep


@pytest.mark.parametrize(
    ("written", "pairs"),
    [
        ("2..4", [(2, 2), (3, 3), (4, 4)]),
        ("1 + 9, 3, 3+3", [(1, 9), (3, 3)]),
        ("0..5 by 5 of 8", [(0, 8), (5, 3)]),
        ([2, [1, 0], "3 of 4"], [(2, 2), (1, 0), (3, 1)]),
        (7, [(7, 7)]),
        (
            "6..12 by 6 at 1:1, 2:4, 5, 4 at 1:1:2",
            [(3, 3), (6, 6), (2, 4), (4, 8), (5, 5), (1, 1, 2)],
        ),
        ("1+2+0, 2..3 in 3 classes, 5 in 1 class", [(1, 2, 0), (2, 2, 2), (3, 3, 3), (5,)]),
    ],
)
def test_sizes_as_users_write_them(written, pairs):
    assert list(parse_sizes(written)) == pairs


@pytest.mark.parametrize(
    "written",
    [
        "",
        "0",
        "2 in 0 classes",
        "5..2",
        "1..3 by 0",
        "9 of 5",
        "2-50",
        "10 at 1:2",
        "4 at 0:0",
        "4, 1:1",
        "1..999999999",
        [],
        [True],
        2.5,
    ],
)
def test_bad_sizes_are_refused(written):
    with pytest.raises(InputError):
        parse_sizes(written)


def test_the_presets_hold_the_papers_sweeps():
    first, second = load_sweep("equal-classes"), load_sweep("red-share")
    assert sum(len(first.seeds(*cell)) for cell in first.cells() if cell[2] == "bei") == 147_000
    assert second.sizes == tuple((red, 50 - red) for red in range(26))


@pytest.mark.parametrize(
    "sweep",
    [*map(load_sweep, PRESETS), Sweep("6 in 1 class, 2+2+2", model="k-hdg", min_size=2)],
)
def test_a_written_sweep_reads_back(tmp_path, sweep):
    (tmp_path / "s.toml").write_text(format_sweep(sweep))
    assert load_sweep(tmp_path / "s.toml") == sweep


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_options_override_the_file_and_the_file_its_preset(tmp_path, encoding):
    text = 'preset = "red-share"\r\nsizes = "3"\r\ngames = 5\r\nexact-games = 2\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    expected = Sweep("3", games=7, exact_games=2, time_limit=load_sweep("red-share").time_limit)
    assert load_sweep(tmp_path / "s.toml", games=7) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('sizes = "3"\ngame = 5', 'did you mean "games"'),
        ('sizes = "3"\ngames = "5"', '"games": expected a whole number'),
        ('sizes = "3"\ntime_limit = nan', "time_limit"),
        ('sizes = "3"\nmethods = ["be"]', 'did you mean "bei"'),
        ('sizes = "3"\nexact_sizes = "4"', "not among"),
        ('sizes = "3"\nmethods = "bei"\nfamilies = "impartial"', "none of the methods"),
        ('sizes = "3"\nmethods = "best-cor"', 'did you mean "best-core"'),
        ('sizes = "3+3+3"\nmodel = "hdg"', "two class sizes"),
        ('sizes = "3+4"\nmin_size = 2\nmax_size = 2', "cannot be split"),
        ('format = "hdg-sweep/3"', "newer"),
        ('preset = ["quick"]', "unknown preset"),
        ("games = 5", '"sizes" is missing'),
        ("sizes = 2..5", "line 1"),
    ],
)
def test_a_bad_file_names_the_place_and_the_cause(tmp_path, text, words):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.toml: .*{words}"):
        load_sweep(tmp_path / "s.toml")

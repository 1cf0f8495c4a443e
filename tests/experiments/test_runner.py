import csv
import json
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import InputError, SolverError
from hdg_exact.cli.main import cli
from hdg_exact.experiments import Sweep, load_sweep, run_experiment
from hdg_exact.experiments.folder import owning
from hdg_exact.experiments.rows import read_rows
from hdg_exact.experiments.sweep_file import format_sweep
from hdg_exact.generators import FAMILIES, generate
from tests.oracle import Oracle
from tests.processes.tasks import wait_until

SMALL = Sweep("2, 3+4", games=6, exact_games=0)
EXACT = Sweep("2+3", families=FAMILIES, games=3, time_limit=100)


def run(sweep, folder, **options):
    return run_experiment(sweep, folder, **{"workers": 1, "figures": [], **options})


def timeless(folder):
    return {key: row._replace(seconds=0) for key, row in read_rows(folder / "rows.csv").items()}


def test_the_number_of_workers_changes_nothing(tmp_path):
    one, three = run(SMALL, tmp_path / "1"), run(SMALL, tmp_path / "3", workers=3)
    assert timeless(tmp_path / "1") == timeless(tmp_path / "3")
    assert one.estimates == three.estimates and one.rows == one.new_rows == 3 * 2 * 6 * 3


NOTIONS = ["envy-free", "best-envy-free", "best-ns+exchange", "strict-core", "best-any"]
WIDER = [
    Sweep("2+2+2, 5 in 1 class", families="impartial", methods=NOTIONS, games=4, max_size=2),
    Sweep("1+2+2", families="approval", model="k-tuple", games=3),
]


@pytest.mark.parametrize(("sweep", "count"), [(EXACT, 84), (WIDER[0], 40), (WIDER[1], 12)])
def test_rows_agree_with_brute_force(tmp_path, sweep, count):
    assert run(replace(sweep, time_limit=100), tmp_path).undecided == 0
    rows = timeless(tmp_path).values()
    assert len(rows) == count
    for row in rows:
        family, sizes, model, min_size, max_size, _ = row.setting
        game = generate(family, sizes, model=model, seed=row.seed)
        notion = row.method.removeprefix("best-") if row.time_limit else "individual"
        oracle = Oracle(game, notion, min_size=min_size, max_size=max_size)
        welfares = [pytest.approx(float(w)) for w in sorted(map(oracle.welfare, oracle.stable()))]
        assert (row.status == "none") == (not welfares)
        if welfares:
            assert row.welfare in (welfares[-1:] if row.method.startswith("best-") else welfares)
    assert (sweep.max_size, sweep.model or model) == (max_size, model)


def test_rows_under_other_limits_are_kept_but_not_reused(tmp_path):
    free = Sweep("2+1+1", families="usp", methods="best-any", games=2)
    limited = replace(free, max_size=1)
    assert [run(sweep, tmp_path).new_rows for sweep in (free, limited, free)] == [2, 2, 0]
    with (tmp_path / "rows.csv").open() as file:
        table = [(r["class_sizes"], r["agents"], r["max_size"]) for r in csv.DictReader(file)]
    assert table == [("2+1+1", "4", "")] * 2 + [("2+1+1", "4", "1")] * 2


@pytest.mark.parametrize(("version", "sizes"), [(1, "2+3"), (2, "2+2")])
def test_rows_of_earlier_versions_are_resumed(tmp_path, version, sizes):
    shutil.copy(Path(__file__).with_name(f"version{version}.csv"), tmp_path / "rows.csv")
    old, sweep = read_rows(tmp_path / "rows.csv"), Sweep(sizes, families="usp", games=2)
    assert run(sweep, tmp_path).new_rows == len(old) == 6
    assert old.items() < read_rows(tmp_path / "rows.csv").items()
    assert f"hdg-rows/{version}" not in (tmp_path / "rows.csv").read_text()


def test_the_command_says_which_methods_and_games_it_leaves_out(tmp_path):
    words = ["experiment", "--sizes", "2 in 3 classes", "--families", "impartial", "--games", "4"]
    words += [
        "--methods",
        "balanced,envy-free,best-envy-free",
        "--min-size",
        "2",
        "--max-size",
        "2",
    ]
    done = CliRunner().invoke(cli, [*words, "--workers", "1", "-o", tmp_path, "--figures", "svg"])
    assert "balanced takes no size limits" in done.stdout and "leaves out" in done.stdout
    assert done.exit_code == 0 and (tmp_path / "exists.svg").exists()


def test_a_file_cut_anywhere_resumes_without_loss_or_repeats(tmp_path):
    whole = run(SMALL, tmp_path)
    expected, data = timeless(tmp_path), (tmp_path / "rows.csv").read_bytes()
    first_row = data.index(b"\n") + 1
    for length in (0, first_row, first_row + 5, 1000, 4321, len(data) - 1, len(data)):
        (tmp_path / "rows.csv").write_bytes(data[:length])
        again = run(SMALL, tmp_path)
        assert again.new_rows == whole.rows - max(0, data[:length].count(b"\n") - 1)
        assert timeless(tmp_path) == expected and again.estimates == whole.estimates
        assert (tmp_path / "rows.csv").read_bytes().count(b"\n") == whole.rows + 1


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_command_keeps_its_rows(tmp_path, ending):
    start = (
        "import signal; from hdg_exact.cli.main import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); main()"
    )
    words = ["--sizes", "30", "--games", "5000", "--families", "symsp", "--workers", "2"]
    command, path = [sys.executable, "-c", start, "experiment", *words], tmp_path / "rows.csv"
    with subprocess.Popen([*command, "-o", tmp_path], stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: path.exists() and path.stat().st_size > 1000)
        finally:
            process.send_signal(ending)
    assert process.returncode == (130 if ending == signal.SIGINT else -ending)
    kept = read_rows(path)
    games = max(row.seed for row in kept.values()) + 5
    resumed = run(Sweep("30", families="symsp", games=games, exact_games=0), tmp_path)
    assert resumed.new_rows == 3 * games - len(kept) and kept.items() < read_rows(path).items()


def test_another_sweep_in_the_folder_is_kept_but_not_mixed_in(tmp_path):
    other = run(replace(SMALL, seed=1), tmp_path / "shared")
    mine = run(SMALL, tmp_path / "shared")
    assert mine.estimates == run(SMALL, tmp_path / "own").estimates != other.estimates
    assert len(timeless(tmp_path / "shared")) == 2 * mine.rows
    assert load_sweep(tmp_path / "shared" / "summary.toml") == SMALL


def test_undecided_rows_are_retried_only_with_more_time(tmp_path):
    hurried = Sweep("4", families="upsp", methods="best-individual", games=2, time_limit=0)
    assert run(hurried, tmp_path).undecided == 2
    assert run(hurried, tmp_path).new_rows == 0
    patient = run(replace(hurried, time_limit=100), tmp_path)
    assert (patient.new_rows, patient.undecided, len(timeless(tmp_path))) == (2, 0, 2)


def test_a_solver_failure_is_no_answer_and_is_retried(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise SolverError("broken,\nbadly")

    words = ["experiment", "--sizes", "2", "--methods", "nash", "--games", "1", "--workers", "1"]
    words += ["-o", str(tmp_path), "--figures", "none", "--json"]
    with monkeypatch.context() as patch:
        patch.setattr("hdg_exact.solving.solve.solve", fail)
        failed = CliRunner().invoke(cli, words)
    estimate = json.loads(failed.stdout)["estimates"][0]
    assert failed.exit_code == 4
    assert [estimate[key] for key in ("mean", "at_least", "at_most")] == [None, 0, 1]
    again = CliRunner().invoke(cli, words)
    assert (again.exit_code, json.loads(again.stdout)["new_rows"]) == (0, 3)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text.replace("hdg-rows/3", "hdg-rows/4"), "line 2.*newer"),
        (lambda text: text + text.splitlines()[1] + "\n", "already have a row"),
        (lambda text: text.replace(",found,", ",fond,", 1), "line 2.*fond"),
        (lambda text: text.replace(",found,", ",", 1), "line 2.*missing"),
        (lambda text: "my own notes", "line 1"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_alone(tmp_path, spoil, words):
    run(SMALL, tmp_path)
    path = tmp_path / "rows.csv"
    path.write_text(spoilt := spoil(path.read_text()))
    with pytest.raises(InputError, match=words):
        run(SMALL, tmp_path)
    assert path.read_text() == spoilt


def test_two_runs_cannot_share_a_folder(tmp_path):
    with owning(tmp_path), pytest.raises(InputError, match="another experiment"):
        run(SMALL, tmp_path)


def test_the_command_prints_means_and_draws_each_format(tmp_path):
    words = ["experiment", "quick", "--sizes", "2..3", "--methods", "nash", "--exact-games", "2"]
    done = CliRunner().invoke(cli, [*words, "--workers", "1", "-o", str(tmp_path)])
    assert done.exit_code == 0 and "12 rows, 12 of them new" in done.stdout
    for kind, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        assert (tmp_path / f"nash.{kind}").read_bytes().startswith(start)


@pytest.mark.parametrize("is_used", [False, True])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("summary.csv", "name,grade\nann,1\n"),
        ("summary.toml", 'format = "hdg-sweep/1"\nsizes = "2..3"  # mine\n'),
        ("welfare.svg", "<svg>Matplotlib</svg>"),
    ],
)
def test_a_users_file_is_never_replaced(tmp_path, name, text, is_used):
    if is_used:
        run(SMALL, tmp_path)
    (tmp_path / name).write_text(text)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=f"{name}: .* would be lost"):
        run(SMALL, tmp_path, figures=["svg"])
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("is_unsigned", [False, True])
def test_its_own_files_are_replaced(tmp_path, is_unsigned):
    sweep = Sweep("2", families="usp", methods="nash", games=1)
    if is_unsigned:  # as release 0.2.0 left them
        (tmp_path / "summary.toml").write_text(format_sweep(sweep))
        (tmp_path / "nash.svg").write_text("<svg>Matplotlib</svg>")
    for figures in ([], ["png", "pdf", "svg"], ["png", "pdf", "svg"]):
        files = run(sweep, tmp_path, figures=figures).files
    assert set(files) == set(tmp_path.iterdir()) and len(files) == 6


@pytest.mark.parametrize(
    ("words", "rows", "is_told"),
    [
        ("--methods nash --games 12", 12, False),
        ("quick --methods nash --games 12", 12, False),
        ("--methods balanced,nash --max-size 2 --games 12", 12, False),
        ("--methods balanced,nash --games 12", 12 + 10, True),
        ("--methods nash --games 12 --exact-games 3", 3, True),
        ("--methods nash --games 3 --exact-games 12", 3, True),
    ],
)
def test_the_games_asked_for_are_run_or_the_output_says_why_not(tmp_path, words, rows, is_told):
    rest = ["--sizes", "1", "--families", "usp", "--figures", "none", "--workers", "1"]
    done = CliRunner().invoke(cli, ["experiment", *words.split(), *rest, "-o", tmp_path])
    assert (len(timeless(tmp_path)), "--exact-games" in done.stdout) == (rows, is_told)


def test_compiling_is_announced_and_done_before_any_game_is_timed(tmp_path, monkeypatch):
    events = []
    monkeypatch.setattr("hdg_exact.methods.compiler.is_compiled", lambda *_: False)
    monkeypatch.setattr(
        "hdg_exact.engine.support.building.build", lambda *_: events.append("build")
    )
    monkeypatch.setattr("hdg_exact.experiments.batches.now", lambda: events.append("clock") or 0)
    with pytest.warns(UserWarning, match="is compiling"):
        run_experiment(
            Sweep("2+2", families="usp", methods="nash", games=1), tmp_path, workers=1, figures=[]
        )
    assert events[:3] == ["build", "build", "clock"]  # here, and then on the worker's machine

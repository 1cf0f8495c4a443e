import psutil
import pytest

from hdg_exact import InputError, SolverError
from hdg_exact.experiments import Sweep, plan, run_experiment
from hdg_exact.experiments.rows import read_rows
from hdg_exact.games.values import parse_share
from hdg_exact.processes.executor import Executor
from tests.processes.cluster import cluster

pytest.importorskip("distributed")

SWEEP = Sweep("2, 3, 12", games=30, exact_games=1, exact_sizes="2", time_limit=100)


def timeless(folder):
    return {key: row._replace(seconds=0) for key, row in read_rows(folder / "rows.csv").items()}


def test_a_cluster_that_loses_a_worker_and_then_its_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "AGENTS_IN_A_BATCH", 60)
    alone = run_experiment(SWEEP, tmp_path / "alone", workers=1, figures=[])
    with cluster(tmp_path, workers=2) as (address, scheduler, workers):
        for process in (scheduler, *workers):
            sockets = psutil.Process(process.pid).net_connections()
            assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        with pytest.raises(InputError, match="above 1"), Executor(scheduler=address) as executor:
            list(executor.map(parse_share, ["1/2", "7"]))
        killed_at = []

        def kill_a_worker(stage, done, total):
            if stage == "heuristics" and done > total / 3 and not killed_at:
                killed_at.append(done / total)
                workers[0].kill()

        spread = run_experiment(
            SWEEP, tmp_path / "spread", scheduler=address, figures=[], progress=kill_a_worker
        )
        assert killed_at[0] < 0.5 and workers[0].wait() != 0 and workers[1].poll() is None
        assert timeless(tmp_path / "spread") == timeless(tmp_path / "alone")
        assert spread.estimates == alone.estimates and spread.undecided == 0

        def kill_the_scheduler(_stage, done, _total):
            if done:
                scheduler.kill()

        with pytest.raises(SolverError, match="scheduler was lost"):
            run_experiment(
                SWEEP, tmp_path / "cut", scheduler=address, figures=[], progress=kill_the_scheduler
            )
    assert 0 < len(timeless(tmp_path / "cut")) < alone.rows

"""A real Dask scheduler and workers, as processes that listen on loopback only."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.processes.tasks import wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def cluster(folder, workers):
    """Yields the address, the scheduler's process and the workers' processes."""
    import distributed

    card, processes = folder / "scheduler.json", []
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}

    def start(program, *words):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *words]
        with (folder / f"{program}-{len(processes)}.log").open("w") as log:
            processes.append(
                subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            )

    try:
        start("dask_scheduler", "--port", "0", "--scheduler-file", str(card))
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for _ in range(workers):
            start("dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()

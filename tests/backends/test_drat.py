import os
import random
import subprocess
import sys
import tracemalloc
from itertools import combinations, product
from pathlib import Path

import pytest

from hdg_exact.backends.drat import check_refutation, dimacs, refute
from hdg_exact.backends.rup import first_fault
from hdg_exact.clock import now
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.processes.worker import kill_all
from tests.cli.commands import run, written
from tests.cli.processes import COMMAND


def pigeons(count, holes):
    seat = [[bird * holes + hole + 1 for hole in range(holes)] for bird in range(count)]
    apart = [[-a[h], -b[h]] for a, b in combinations(seat, 2) for h in range(holes)]
    return seat + apart


def is_valid(clauses, proof):
    return check_refutation(clauses, proof, "dratify").valid


def test_exactly_the_formulas_without_a_model_are_refuted():
    refuted = 0
    for seed in range(150):
        rng = random.Random(seed)
        clauses = [
            [rng.choice([-1, 1]) * rng.randint(1, 6) for _ in range(rng.choice([1, 2, 3, 3, 3]))]
            for _ in range(rng.randint(0, 30))
        ]
        has_model = any(
            all(any(signs[abs(lit) - 1] * lit > 0 for lit in clause) for clause in clauses)
            for signs in product([-1, 1], repeat=6)
        )
        proof = refute(clauses)
        assert (proof is None) == has_model
        assert is_valid(clauses, proof or "0\n") != has_model
        refuted += not has_model
    assert 30 < refuted < 120


@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], pigeons(6, 5), pigeons(8, 7)])
def test_a_proof_ends_with_the_empty_clause_and_checks(clauses):
    proof = refute(clauses)
    assert proof.splitlines().index("0") == len(proof.splitlines()) - 1
    assert is_valid(clauses, proof)


def test_truncated_foreign_and_garbled_proofs_are_rejected():
    clauses = pigeons(6, 5)
    proof = refute(clauses)
    steps = proof.splitlines(keepends=True)
    assert not is_valid(clauses, "".join(steps[: len(steps) // 3]))
    assert not is_valid(clauses, "".join(steps[: len(steps) // 3]) + "0\n")
    assert not is_valid(clauses, refute(pigeons(5, 4)))
    assert not is_valid(clauses[1:], proof)
    for garbled in ("", "0\n", "1 2", "hello 0\n", "99999999999999 0\n0\n"):
        assert not is_valid(clauses, garbled)


def test_without_the_compiled_checker_proofs_are_checked_in_python(tmp_path):
    (tmp_path / "cdclkit_native.py").write_text("raise ImportError")
    script = (
        "from cdclkit import native; from hdg_exact.backends.drat import refute\n"
        "from tests.backends.test_drat import is_valid, pigeons\n"
        "proof = refute(clauses := pigeons(6, 5))\n"
        "print(native.available(), is_valid(clauses, proof), is_valid(clauses[1:], proof),\n"
        "      is_valid([[1], [-1, 2]], 'd -1 2 0\\n-2 0\\n0\\n'))"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert output.split() == [b"False", b"True", b"False", b"False"]


def test_a_deadline_is_neither_a_proof_nor_a_model():
    with pytest.raises(TimeoutError):
        refute(pigeons(14, 13), deadline=now() + 0.05)


def test_dimacs():
    assert dimacs([[1, -3], []]) == "p cnf 3 2\n1 -3 0\n0\n"


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("says", "valid"), [("s VERIFIED", True), ("s NOT VERIFIED", False), ("c crashed", False)]
)
def test_drat_trim_on_the_path_gives_the_verdict(tmp_path, monkeypatch, says, valid):
    program = tmp_path / "drat-trim"
    program.write_text(f'#!/bin/sh\ngrep -q "p cnf 1 2" "$1" && printf "c x\\n\\r{says}\\n"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    kill_all()  # a worker keeps the PATH that it started with
    verdict = check_refutation([[1], [-1]], "0\n")
    kill_all()
    assert (verdict.valid, verdict.checker) == (valid, "drat-trim")


def test_a_missing_drat_trim_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SolverError, match="drat-trim cannot be run"):
        check_refutation([[1], [-1]], "0\n", "drat-trim")


def test_a_long_proof_is_checked_by_a_process_that_keeps_the_deadline(monkeypatch):
    monkeypatch.setattr("hdg_exact.backends.drat._LONG_PROOF", 0)
    clauses = pigeons(5, 4)
    proof = refute(clauses)
    assert is_valid(clauses, proof)
    assert not is_valid(clauses[1:], proof)
    with pytest.raises(TimeoutError):
        check_refutation(clauses, proof, "dratify", deadline=now())


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "code", "says"),
    [
        ('[ "$3" = -U ] && echo "s VERIFIED"', 0, "drat-trim"),
        ('echo "s NOT VERIFIED"; exit 1', 1, "rejects"),
        ('echo "s TIMEOUT"', 4, "s TIMEOUT"),
        ('echo "c MEMOUT: reallocation failed"', 4, "MEMOUT"),
        ("exit 139", 4, "without a verdict on the proof: exit code 139"),
    ],
)
def test_only_a_verdict_makes_a_certificate_valid_or_invalid(
    tmp_path, monkeypatch, script, code, says
):
    game, folder = written(tmp_path, "chase"), tmp_path / "proof"
    assert run("solve", game, "--certificate", folder, "--proof", "drat").exit_code == 0
    (program := tmp_path / "drat-trim").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    # A new process, since workers that are running keep their PATH.
    done = subprocess.run([*COMMAND, "verify", game, folder], capture_output=True, text=True)
    assert done.returncode == code and says in done.stdout + done.stderr


@pytest.mark.parametrize("part_cost", [0, 500])
def test_a_proof_in_parts_gets_the_same_verdict(monkeypatch, part_cost):
    clauses = pigeons(6, 5)
    steps = refute(clauses).splitlines(keepends=True)
    proofs = ["".join(steps[:gone] + steps[gone + 1 :]) for gone in range(0, len(steps), 25)]
    cases = [(clauses, "".join(steps)), (clauses[1:], "".join(steps))]
    cases += [(clauses, proof) for proof in proofs]
    whole = [check_refutation(*case, "dratify") for case in cases]
    monkeypatch.setattr("hdg_exact.backends.rup._PART_COST", part_cost)
    assert [check_refutation(*case, "dratify") for case in cases] == whole
    assert [verdict.valid for verdict in whole[:2]] == [True, False]


@pytest.mark.parametrize(
    "padding", ["\n", "c\n", "d 1 0\n", "-1 -6 0\n", "-1 -6 2 0 d -1 -6 2 0 ", "-1 "]
)
def test_padding_takes_no_memory(monkeypatch, padding):
    monkeypatch.setattr("hdg_exact.backends.rup._PART_COST", 10_000)
    clauses = pigeons(6, 5)
    proof = padding * (200_000 // len(padding)) + "-1 -6 0\n" + refute(clauses)
    assert first_fault(clauses, "0\n")  # the imports are not to be counted
    tracemalloc.start()
    try:
        assert first_fault(clauses, proof) is None
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


def test_too_many_clauses_at_once_are_no_verdict(monkeypatch):
    monkeypatch.setattr("hdg_exact.backends.rup._MOST_HELD", 100)
    with pytest.raises(TooLargeError, match="drat-trim"):
        is_valid(pigeons(6, 5), refute(pigeons(6, 5)))

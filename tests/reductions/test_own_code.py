"""A fault in a user's reduction is shown with its file and line."""

from pathlib import Path

import pytest

from tests.cli.commands import run
from tests.formats.helpers import write

MINE = """\
import fractions, hdg_exact
{top}
class Mine:
    name, stability = "mine", "nash"
    partition_from_cover = cover_from_partition = print
    def game(self, instance):
        return {body}
"""


@pytest.mark.parametrize("command", ["reduce", "validate"])
@pytest.mark.parametrize(
    ("top", "body", "where"),
    [
        ("", "instance.stes", "mine.py, line 7, in game)"),
        ("", "fractions.Fraction(1, 0)", "mine.py, line 7, in game)"),
        ("", "hdg_exact.Game('hdg', ['red'])", "mine.py, line 7, in game)"),
        ("def helper(): return [][0]", "helper()", "mine.py, line 2, in helper)"),
        ("import no_such_module", "0", "mine.py, line 2, in <module>)"),
        ("", "1 1", "mine.py, line 7)"),
    ],
)
def test_the_place_is_in_her_own_file(tmp_path, monkeypatch, command, top, body, where):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    write(Path("mine.py"), MINE.format(top=top, body=body))
    done = run(command, write(Path("sets.txt"), "1 2 3\n"), "--to", "mine.py:Mine")
    assert done.exit_code and where in done.output


def test_her_file_is_not_overwritten_by_its_game(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    code = MINE.format(
        top="from hdg_exact.reductions import reduce", body="reduce(instance, 'nash')"
    )
    mine, sets = write(Path("mine.py"), code), write(Path("sets.txt"), "1 2 3\n")
    done = run("reduce", sets, "--to", "mine.py:Mine", "-o", mine)
    assert "would be lost" in done.stderr and Path(mine).read_text() == code

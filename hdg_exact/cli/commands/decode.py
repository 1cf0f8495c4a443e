"""`hdg-exact decode`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, STOPPED, reply, show_warning
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.cli.saved import read_beside
from hdg_exact.exports.decode import decode, question_in
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import GROUPS_SUFFIXES, save_groups
from hdg_exact.formats.result_json import to_reply
from hdg_exact.reports.text import describe_decoded


@options.command("decode", short_help="Turn another solver's output into a checked partition.")
@options.game
@click.argument("map_path", metavar="MAP")
@click.argument("solution", metavar="SOLUTION")
@click.option("-o", "--output", metavar="FILE", help="Save the groups as .csv, .xlsx or .json.")
@for_each_game
def command(path: str, read: Reader, map_path: str, solution: str, output: str | None) -> int:
    """Turn another solver's output for an exported model into a checked partition.

    MAP is the FILE.map.json that export wrote. SOLUTION is what a SAT or MaxSAT solver printed, or
    an integer programming solver's solution file. Stability is checked exactly. The solver's word
    that the partition is the best, or that there is none, is not.

    \b
    Examples:
      hdg-exact export game.json --to dimacs -o game.cnf
      cadical game.cnf > answer.txt
      hdg-exact decode game.json game.cnf.map.json answer.txt
    """
    if output is not None:
        check_output(output, GROUPS_SUFFIXES, [path, map_path, solution])
    result = decode(read_beside(read, path, question_in(map_path)), map_path, solution)
    reply(to_reply(result, path), lambda: describe_decoded(result))
    if output and result.partition is None:
        show_warning(f"there are no groups, so {output} was not written")
    elif output:
        save_groups(result, output, source=path, always_record=True)
    return STOPPED if result.partition is None else ANSWERED

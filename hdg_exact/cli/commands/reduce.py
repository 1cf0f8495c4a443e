"""`hdg-exact reduce`."""

import sys
from contextlib import redirect_stdout

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import print_game, reply
from hdg_exact.errors import place, printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import files_of, save
from hdg_exact.reductions import REDUCTIONS, X3C, find_reduction, reduce
from hdg_exact.reductions.calling import blaming, lent
from hdg_exact.reductions.instance_files import load_instance
from hdg_exact.reductions.members import member
from hdg_exact.reports.text import plural
from hdg_exact.validation.game_question import GameQuestion, keywords_in_words


@options.command("reduce")
@click.argument("path", metavar="INSTANCE")
@click.option(
    "--to",
    "--reduction",
    required=True,
    metavar="REDUCTION",
    help=f"One of {', '.join(REDUCTIONS)}, or your own as module:name or file.py:name.",
)
@click.option("-o", "--output", metavar="GAME", help="The file to write; by default, print it.")
@options.as_json
def command(path: str, to: str, output: str | None) -> None:
    """Build the game that a reduction makes of an instance.

    For the built-in reductions, INSTANCE is an X3C file like {"elements": [1, 2, 3], "sets":
    [[1, 2, 3]]}, or text with one set a line. The game then has a stable partition exactly when
    the instance has an exact cover. Your own reduction may start from any problem.

    \b
    Examples:
      hdg-exact reduce sets.txt --to nash -o game.json
      hdg-exact reduce instance.json --to individual -o game.json
    """
    with redirect_stdout(sys.stderr):  # a user's own code may print
        reduction = find_reduction(to)
        instance, ask = load_instance(path, reduction), member(reduction, "question")
        with blaming(reduction, "game"):
            game = reduce(lent(instance), reduction)
        with blaming(reduction, "question"):
            given = ask(instance) if ask else {}
    with place(f"{reduction.name}: question()"):
        keywords = GameQuestion.of(reduction.stability, given).keywords
    question = keywords_in_words({**given, **keywords}) or None
    if output is None or output == "-":
        print_game(game)
        return
    for file in files_of(output):
        check_output(file, (), [path, to.rpartition(":")[0] or None])
    save(game, output)
    sizes = {"agents": game.n}
    if isinstance(instance, X3C):
        sizes = {"elements": len(instance.elements), "sets": len(instance.sets), **sizes}
    names = {"reduction": reduction.name, "stability": reduction.stability, "question": question}
    further = f" The reduction also asks for {question}." if question else ""
    reply(
        {"instance": path, "game": output, **names, **sizes},
        f"Wrote {printable(output)}, a game of {plural(game.n, 'agent')}. "
        f"Solve it with --stability {reduction.stability}.{further}",
    )

"""`hdg-exact generate`."""

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import print_game, reply, wants_json
from hdg_exact.errors import InputError, printable
from hdg_exact.formats.loading import save
from hdg_exact.games.values import ModelName
from hdg_exact.generators import FAMILIES, generate
from hdg_exact.generators.families import Family


@options.command("generate", short_help="Make a seeded random game.")
@click.argument("family", type=click.Choice(FAMILIES, case_sensitive=False), metavar="FAMILY")
@click.argument("written", nargs=-1, required=True, metavar="SIZES")
@options.model
@options.number(
    "--approved", "How many values each agent of an approval game approves.  [default: 4]", least=0
)
@options.seed
@options.number("--count", "Make N games, with seeds counting up from --seed.", default=1)
@click.option("-o", "--output", metavar="FILE", help="Write here; {seed} stands for the seed.")
@options.as_json
def command(
    family: Family,
    written: tuple[str, ...],
    model: ModelName | None,
    approved: int | None,
    seed: int,
    count: int,
    output: str | None,
) -> None:
    """Make a random game and print or save it.

    SIZES has the number of agents in each class, as in 10+10.

    \b
    Families:
      usp        a uniformly random single-peaked ranking (Walsh)
      upsp       a single-peaked ranking around a uniformly random top (Conitzer)
      symsp      a uniformly random peak; closer is better
      impartial  a uniformly random ranking
      approval   a uniformly random set of approved values

    \b
    Examples:
      hdg-exact generate upsp 10+10 --seed 7 -o game.json
      hdg-exact generate approval 4+4+4 --model k-tuple --approved 6
      hdg-exact generate symsp 30+20 --count 100 -o "game-{seed}.json"
    """
    sizes = [size for text in written for size in options.class_sizes(text)]
    output = None if output == "-" else output
    if count > 1 and not ("{seed}" in output if output else wants_json()):
        raise InputError('several games need --output with "{seed}" in it, or --json alone')
    for number in range(seed, seed + count):
        game = generate(family, sizes, model=model, seed=number, approved=approved)
        if output:
            path = output.replace("{seed}", str(number))
            save(game, path)
            fields = {"game": path, "family": family, "sizes": sizes, "seed": number}
            reply(fields, f"Wrote {printable(path)}: {game.title}, seed {number}.")
        else:
            print_game(game)

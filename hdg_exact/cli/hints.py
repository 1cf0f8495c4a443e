"""Advice that follows an answer. With --json it goes to standard error."""

import click

from hdg_exact.cli.output import wants_json
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules


def suggest_exchange(game: Game, rules: Rules) -> None:
    if game.has_preferences and rules.leave_no_move(game.n):
        click.echo(
            "Every group is full, so nobody can move alone and every partition counts as "
            f"{rules.notion.adjective}. To ask about swaps, try --stability exchange.",
            err=wants_json(),
        )

"""The `hdg-exact` command."""

import atexit
import gc
import pkgutil
import sys
import traceback
import warnings
from functools import cache
from importlib import import_module
from typing import Any

import click

from hdg_exact.cli import commands, signals
from hdg_exact.cli.output import BAD_INPUT, SOLVER_FAILED, complain, show_warning
from hdg_exact.cli.streams import OutputLost, guard_streams, output_failure
from hdg_exact.cli.topics import COMMAND_TOPICS, write_sections
from hdg_exact.errors import HdgError, printable, unknown
from hdg_exact.version import __version__

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


class _Commands(click.Group):
    """Imports a command's module only when it is needed, and turns errors into exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(str(unknown("command", cmd_name, self.list_commands(ctx))))
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {
            name: (name, command.get_short_help_str(limit=80))
            for name in self.list_commands(ctx)
            if (command := self.get_command(ctx, name))
        }
        write_sections(formatter, rows, COMMAND_TOPICS)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                # The rules are read, and so doubted, at several steps of one command.
                once = cache(show_warning)
                warnings.showwarning = lambda message, *_, **__: once(str(message))
                return super().invoke(ctx)
        except HdgError as error:
            complain(error)
            ctx.exit(error.exit_code)
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except OutputLost:
            ctx.exit(PIPE_CLOSED)  # `main` tells a closed pipe from other failures
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            if signals.received():  # a library turned the interrupt into an error of its own
                ctx.exit(INTERRUPTED)
            # Python would exit with 1 too. Click takes an EOFError for Ctrl-D at a prompt, and
            # would say only "Aborted!".
            for line in traceback.format_exc().splitlines():
                click.echo(printable(line), err=True)
            complain(HdgError(f"an unexpected {type(error).__name__} left this without an answer"))
            ctx.exit(SOLVER_FAILED)


@click.group(
    "hdg-exact",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="hdg-exact")
def cli() -> None:
    """Exact answers for hedonic diversity games.

    \b
    Examples:
      hdg-exact solve game.json
      hdg-exact solve game.json --stability individual --maximize welfare
      hdg-exact solve class.csv --min-size 3 --max-size 5 --minimize deviators
      hdg-exact check game.json groups.json

    \b
    Exit codes: 0 answered, 1 a check failed, 2 bad input, 3 stopped by a limit,
    4 a solver failed, 130 interrupted (143 by SIGTERM).
    """


def main() -> None:
    guard_streams()
    # Collecting garbage while a solver loads, and again at the end, is much of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    code: object = None
    try:
        with signals.interrupting():
            cli()
    except SystemExit as ending:
        code = ending.code
    except KeyboardInterrupt:
        code = INTERRUPTED
    sys.exit(_final_code(code))


def _final_code(code: Any) -> Any:
    """A signal or a lost answer overrules what the command thinks that it achieved."""
    failure, number = output_failure(), signals.received()
    is_pipe = isinstance(failure, BrokenPipeError)
    if failure and not is_pipe:
        complain(HdgError(f"standard output cannot be written: {failure.strerror}"))
    if number or code == INTERRUPTED:
        click.echo("Interrupted.", err=True)
        return 128 + number if number else INTERRUPTED
    if failure:
        return PIPE_CLOSED if is_pipe else BAD_INPUT
    return code

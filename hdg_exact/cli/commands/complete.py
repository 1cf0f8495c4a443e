"""`hdg-exact complete`."""

from typing import Any

import click

from hdg_exact.cli import options, searching
from hdg_exact.search import Template, complete
from hdg_exact.search.text import describe_completion


@options.command("complete", short_help="Fill in a partial game so that no partition is stable.")
@click.argument("template")
@searching.domain
@options.stability
@options.min_size
@options.max_size
@searching.output
@searching.proofs
@options.seconds("--time-limit", "Stop then, and answer unknown.")
@options.as_json
def command(template: str, output: str | None, **settings: Any) -> None:
    """Choose the preferences that TEMPLATE leaves open so that no partition is stable, or prove
    that it cannot be done.

    TEMPLATE is a game file with the format "hdg-template/1". An agent without a preference is
    free, and may have "prefers" (lists of values, each in falling order) and "may_accept" (any
    other value is worse than being alone). A found game is confirmed by solve; a "none" comes with
    a checked proof.

    \b
    Examples:
      hdg-exact complete template.json --stability individual -o game.json
      hdg-exact complete template.json --stability core --domain single-peaked
    """
    searching.require_usable(output, template, "template")
    result = complete(Template.load(template), **settings)
    fields = {"template": template, "format": "hdg-completion/1"}
    code = searching.answer(result, fields, describe_completion(result), output)
    click.get_current_context().exit(code)

"""Self-contained HTML pages."""

from importlib.resources import files

import jinja2

from hdg_exact.reports.overview import Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.version import __version__


def format_page(overview: Overview) -> str:
    movers = [(g, person) for g in overview.groups for person in g.people if person.destination]
    return render("page", title=overview.title, report=overview, movers=movers, mark_of=mark_of)


def render(name: str, **fields: object) -> str:
    """The template `name`.html, with `name`.css inside it."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    template = environment.get_template(f"{name}.html")
    return template.render(style=_read(f"{name}.css"), version=__version__, **fields)


def _read(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")

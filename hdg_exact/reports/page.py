"""One self-contained HTML page."""

from importlib.resources import files

import jinja2

from hdg_exact.reports.overview import Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.version import __version__


def format_page(overview: Overview) -> str:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    folder = files(__package__)
    template = environment.from_string((folder / "page.html").read_text(encoding="utf-8"))
    movers = [(g, person) for g in overview.groups for person in g.people if person.destination]
    return template.render(
        report=overview,
        movers=movers,
        mark_of=mark_of,
        style=(folder / "page.css").read_text(encoding="utf-8"),
        version=__version__,
    )

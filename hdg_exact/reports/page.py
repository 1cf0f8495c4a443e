"""Self-contained HTML pages."""

from importlib.resources import files

import jinja2

from hdg_exact.formats.tables.cells import unaccented
from hdg_exact.games.constraints.faults import BROKEN
from hdg_exact.reports.overview import Overview
from hdg_exact.reports.palette import mark_of
from hdg_exact.version import __version__

# People whose "why am I here?" is answered, since each is held against every group and member.
_MOST_ASKED, _MOST_UNFOLDED = 500, 40
_MOST_FAULTS = 6  # under the headline


def format_page(overview: Overview) -> str:
    movers = [(g, person) for g in overview.groups for person in g.people if person.destination]
    people = [(group, person) for group in overview.groups for person in group.people]
    people.sort(key=lambda pair: unaccented(pair[1].name))
    asked = people if len(people) <= _MOST_ASKED else []
    return render(
        "page",
        title=overview.title,
        report=overview,
        remarks=_remarks(overview),
        movers=movers,
        answers=[(group, each, overview.reasons.in_brief(each.agent)) for group, each in asked],
        is_folded=len(people) > _MOST_UNFOLDED,
        mark_of=mark_of,
    )


def _remarks(overview: Overview) -> list[str]:
    """Hundreds of broken pairs must not bury the groups."""
    broken = [text for text in overview.remarks if text.startswith(BROKEN.capitalize())]
    if len(broken) <= _MOST_FAULTS:
        return list(overview.remarks)
    summary = f"Rules are broken in {len(broken):,} places, which the checklist below names."
    return [summary, *overview.remarks[len(broken) :]]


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

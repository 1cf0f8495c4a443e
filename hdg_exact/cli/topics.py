"""Help pages in sections, so that a reader can pass over what she does not need."""

from collections.abc import Iterable, Mapping

import click

READING = "read_"  # starts the names of the options for reading a game
_ROSTER = "Reading a roster (name a column by its heading, or a part of it)"
_SHORT_PAGE = 8  # so few options read better as one list

# Whatever is not named here comes under the heading with no names.
OPTION_TOPICS = {
    "Options": "",
    "Question": "--stability --maximize --minimize --keep --as-saved",
    "Rules for groups": (
        "--min-size --max-size --groups --apart --together --quota --never-alone --avoid"
    ),
    "Reading groups": "--group-column --group-sheet --keep-column --keep-sheet",
    "Output": (
        "--output --title --figures --certificate --proof --explain --words --proofs --save-to "
        "--json"
    ),
    "Handouts": "--wall --canvas --moodle --course --id-column",
    "Running": "--backend --encoding --time-limit --threads --scheduler --checkpoint --seed",
}
COMMAND_TOPICS = {
    "Finding and checking groups": "solve check report convert",
    "Studying a game": "enumerate prices algorithm convergence verify",
    "Other solvers": "export decode crosscheck",
    "Many games": "generate experiment search complete reduce validate",
    "Other commands": "",
}


class Command(click.Command):
    """Lists its options by topic, each under its first long name. Later names are old spellings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows, topics = {}, dict(OPTION_TOPICS)
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
                name, *old = (flag for flag in option.opts if flag.startswith("--"))
                rows[name] = row[0].replace("".join(f", {flag}" for flag in old), ""), row[1]
                if str(option.name).startswith(READING):
                    topics[_ROSTER] = f"{topics.get(_ROSTER, '')} {name}"
        topics["Help"] = "--help"
        write_sections(formatter, rows, topics if len(rows) > _SHORT_PAGE else {"Options": ""})


def write_sections(
    formatter: click.HelpFormatter, rows: Mapping[str, tuple[str, str]], topics: Mapping[str, str]
) -> None:
    placed = " ".join(topics.values()).split()
    for heading, names in topics.items():
        wanted: Iterable[str] = names.split() or (name for name in rows if name not in placed)
        if section := [rows[name] for name in wanted if name in rows]:
            with formatter.section(heading):
                formatter.write_dl(section, col_max=24)

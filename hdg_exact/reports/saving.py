"""Reports as files."""

from hdg_exact.errors import warn
from hdg_exact.formats.files import PathLike, check_output, suffix_of, write_bytes, write_text
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.pairs import PairList
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.reports.overview import Overview, overview_of_partition, overview_of_result

REPORT_SUFFIXES = (".html", ".htm", ".svg", ".png")


def save_report(result: Result, path: PathLike, *, title: str | None = None) -> None:
    """Write a result as a self-contained page (.html) or a picture (.svg, .png)."""
    _save(overview_of_result(result, title), path)


def save_partition_report(
    game: Game,
    partition: Groups,
    path: PathLike,
    stability: str = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    title: str | None = None,
) -> None:
    """Write the same report for groups from anywhere, saying whether they are stable."""
    rules = Rules.of(stability, min_size, max_size, groups, apart, together).among(game)
    _save(overview_of_partition(game, partition, rules, title), path)


def _save(overview: Overview, path: PathLike) -> None:
    check_output(path, REPORT_SUFFIXES)
    if suffix_of(path) in (".html", ".htm"):
        from hdg_exact.reports.page import format_page

        write_text(path, format_page(overview))
        return
    from hdg_exact.reports.picture import format_picture

    notes: list[str] = []
    write_bytes(path, format_picture(overview, suffix_of(path)[1:], notes))
    warn(*notes, about=path)

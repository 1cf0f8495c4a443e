"""Reports as files."""

from collections.abc import Iterable

from hdg_exact.algorithms.convergence import Convergence
from hdg_exact.errors import InputError, printable, warn
from hdg_exact.formats.earlier import Avoid, Keep, avoiding, group_changes
from hdg_exact.formats.files import PathLike, check_output, suffix_of, write_bytes, write_text
from hdg_exact.formats.latex import to_latex, warn_of_letters
from hdg_exact.formats.loading import GroupsFile
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.constraints.faults import warn_of_faults
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.partitions import labelled
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, Stability
from hdg_exact.reports.overview import (
    Overview,
    overview_of_partition,
    overview_of_result,
    with_changes,
)
from hdg_exact.reports.sequence_latex import sequences_as_latex

PAGE_SUFFIXES = (".html", ".htm")
PICTURE_SUFFIXES = (".svg", ".png")
SEQUENCE_SUFFIXES = (*PICTURE_SUFFIXES, ".tex")
REPORT_SUFFIXES = (*PAGE_SUFFIXES, *PICTURE_SUFFIXES, ".tex")


def save_report(result: Result, path: PathLike, *, title: str | None = None) -> None:
    """Write a result as a page, a picture or a LaTeX table.

    Args:
        result: What `solve` returned.
        path: A .html page, which needs no other file; a .svg or .png picture; or a .tex table.
        title: A heading in place of the game's own.

    Raises:
        InputError: The suffix is none of these, or the file cannot be written.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save_report(hdg.solve(game), "groups.html", title="Lab partners")
    """
    _save(overview_of_result(result, title), result.game, result.labelled, path)


def save_partition_report(
    game: Game,
    partition: Groups,
    path: PathLike,
    stability: Stability = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    keep: Keep | None = None,
    saved: PathLike | SavedQuestion | None = None,
    title: str | None = None,
) -> None:
    """Write the report of `save_report` for groups from anywhere, saying whether they are stable.

    A .tex table has only the groups, so an `InputWarning` names each rule that they break.

    Args:
        game: The game.
        partition: Its agents' names, in a list of groups or under the groups' labels.
        path: A .html, .svg, .png or .tex file.
        stability: The notion of stability, as in `solve`.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        keep: Earlier groups, as in `solve`. The page then says who has moved.
        saved: The file that `solve` saved the groups in. If it records an objective, the page says
            whether they still answer that question, and are still proven best.
        title: A heading in place of the game's own.

    Raises:
        InputError: The groups are not a partition of the agents, or the file cannot be written.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save_partition_report(game, [["a"], ["b"]], "alone.html")
    """
    given = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    rules = Rules.of(stability, *given).among(game)
    by_label = labelled(game, partition)
    changes = None if keep is None else group_changes(game, by_label, keep)
    if saved is not None and not isinstance(saved, SavedQuestion):
        saved = GroupsFile(saved).question()
    if suffix_of(path) == ".tex":
        warn_of_faults(game, by_label, rules)
    overview = overview_of_partition(game, by_label, rules, title, saved)
    _save(with_changes(overview, changes), game, by_label, path)


def save_wall(game: Game, partition: Groups, path: PathLike, *, title: str | None = None) -> None:
    """Write a page to print and hang up: labels and names, and nothing of classes or wishes.

    The type is as large as one sheet of A4 or Letter allows. Names are in alphabetical order.
    Above 40 people, a list from A to Z follows.
    If the groups break a rule of the roster, an `InputWarning` says so; the sheet does not.

    Args:
        game: The game whose agents are in the groups.
        partition: The groups, in a list or under their labels, such as `result.labelled`.
        path: The .html file to write.
        title: The heading; by default "Groups".

    Raises:
        InputError: The groups are not a partition of the agents, or the file cannot be written.

    Examples:
        >>> import pathlib, tempfile, hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in ("Ada", "Bo")])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "wall.html")
        ...     hdg.save_wall(game, {"Table 1": ["Ada", "Bo"]}, path, title="Autumn")
        ...     "Table 1" in path.read_text()
        True
    """
    from hdg_exact.reports.wall import format_wall

    check_output(path, PAGE_SUFFIXES)
    groups = labelled(game, partition)
    warn_of_faults(game, groups)
    write_text(path, format_wall(groups, title or "Groups"))


def save_convergence(answer: Convergence, path: PathLike) -> None:
    """Draw the path and the cycle of an answer, one partition a row, or write them as LaTeX.

    Args:
        answer: What `convergence` returned.
        path: The .svg, .png or .tex file to write.

    Raises:
        InputError: The name has another ending, or the file cannot be written.

    Examples:
        >>> import pathlib, tempfile, hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1)])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cycle.svg")
        ...     hdg.save_convergence(hdg.convergence(game, start="grand"), path)
        ...     "A cycle of 2 steps" in path.read_text("utf-8")
        True
    """
    check_output(path, SEQUENCE_SUFFIXES)
    if suffix_of(path) == ".tex":
        warn_of_letters(latex := sequences_as_latex(answer))
        write_text(path, latex)
        return
    from hdg_exact.reports.sequence_picture import format_sequences

    notes: list[str] = []
    write_bytes(path, format_sequences(answer, suffix_of(path)[1:], notes))
    warn(*notes, about=path)


def _save(overview: Overview, game: Game, groups: Groups, path: PathLike) -> None:
    check_output(path, REPORT_SUFFIXES)
    if suffix_of(path) == ".tex":
        if not groups:
            raise InputError(f"{printable(str(path))}: there are no groups to write")
        write_text(path, to_latex(game, groups))
        return
    if suffix_of(path) in PAGE_SUFFIXES:
        from hdg_exact.reports.page import format_page

        write_text(path, format_page(overview))
        return
    from hdg_exact.reports.picture import format_picture

    notes: list[str] = []
    write_bytes(path, format_picture(overview, suffix_of(path)[1:], notes))
    warn(*notes, about=path)

"""Games and partitions from and to files of any supported kind."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

from hdg_exact.errors import InputError, place, quoted, warn
from hdg_exact.formats.files import (
    PathLike,
    check_output,
    decode,
    read_bytes,
    replacing,
    suffix_of,
    write_bytes,
    write_text,
)
from hdg_exact.formats.game_json import format_game, parse_game
from hdg_exact.formats.groups.layout import TableChoice
from hdg_exact.formats.groups.reading import (
    besides_groups,
    parse_groups,
    parse_groups_question,
    present,
)
from hdg_exact.formats.groups.writing import format_groups
from hdg_exact.formats.latex import to_latex
from hdg_exact.formats.options import ABOUT_ANSWERS, ReadKeywords, ReadOptions
from hdg_exact.formats.preflib.profile import PREFLIB_SUFFIXES
from hdg_exact.formats.preflib.reading import parse_preflib
from hdg_exact.formats.preflib.voters import voters_path
from hdg_exact.formats.preflib.writing import format_preflib
from hdg_exact.formats.result_json import parse_partition, parse_reply_question, to_reply
from hdg_exact.formats.rosters.reading import notes_of, parse_roster
from hdg_exact.formats.rosters.writing import format_roster
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.formats.tables.storage import OLD_OFFICE_MARK, TABLE_SUFFIXES, ZIP_MARK
from hdg_exact.formats.tables.summary import log_summary
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, labelled
from hdg_exact.games.result import Result

GROUPS_SUFFIXES = (*TABLE_SUFFIXES, ".json")
GAME_SUFFIXES = (".json", *TABLE_SUFFIXES, *PREFLIB_SUFFIXES, ".tex")


def load(path: PathLike, **keywords: Unpack[ReadKeywords]) -> Game:
    """Read a game file, a roster (CSV, TSV, xlsx), a plain list of names or a PrefLib file.

    Whatever was assumed or looks doubtful is reported as an `InputWarning`. Which columns were
    read, and which were not, is logged at the level INFO.

    Args:
        path: The file.
        **keywords: How to read a roster or a PrefLib file. A column is named by its heading, or
            by a part of that.

    Keyword Args:
        share_of: The class whose share everyone means. Without it each means her own class's.
        classes: All the classes, so that none is taken for a misspelling.
        name_column: The names. Several columns are joined.
        class_column: The classes.
        peak_column: The ideal shares. Of several columns, each person fills in one.
        ranking_column: The rankings. Several columns hold the first, second and later choices,
            or ranks if their headings name shares.
        approves_column: The approved shares. Several are tick boxes, each headed by a share.
        apart_column: Whom each must be apart from. One headed "apart from" is read anyway.
        together_column: Whom she must be with. So is one headed "together with".
        ranks: Under headings that name shares, the lowest number is best. That is assumed, but
            doubted where the numbers look like ratings.
        ratings: There, the highest number is best.
        percent: Bare numbers, such as 50, are percentages.
        scale: Bare numbers are points on this scale, such as (1, 5), from a share of 0 to 1.
        answer: What worded answers mean, such as {"mostly French": "75%"}.
        no_preferences: Read only names and classes, which is enough for rules and balance.
        traits: What `quotas` and `never_alone` will name, such as "Gender:F". Such a column is
            then not reported as unread, nor suspected of holding the classes.
        sheet: The sheet of a workbook.
        charset: The code page of a text file that is not Unicode.
        voters: The table of a PrefLib file's voters, if it is not the .dat file beside it.

    Returns:
        The game.

    Raises:
        InputError: The file cannot be read, or could mean two things. The message names the
            place, and any option that settles it.

    Examples:
        >>> import pathlib, hdg_exact as hdg
        >>> rows = "name,class,peak\\nAnn,French,50%\\nBo,Spanish,25%"
        >>> _ = pathlib.Path("class.csv").write_text(rows)
        >>> hdg.load("class.csv", share_of="French").names
        ('Ann', 'Bo')
    """
    options = ReadOptions(**keywords)
    notes: list[str] = []
    with place(path):
        data = read_bytes(path)
        kind = _kind(path, data)
        if kind == "table" and suffix_of(path) == ".tex":
            raise InputError("LaTeX is only written, never read; give the game's own file")
        if kind == "table":
            roster = parse_roster(data, options)
            log_summary(path, roster.summary)
            game: Game = roster
        elif kind == "preflib":
            game = parse_preflib(data, path, options, notes)
            idle = options.given(
                [*ABOUT_ANSWERS, "no_preferences", "apart_column", "together_column"]
            )
            notes += [f"{option} has no effect on a PrefLib file" for option in idle]
        else:
            game = parse_game(decode(data))
            if options.share_of and (game.model, *game.classes[:1]) != ("hdg", options.share_of):
                notes.append("--share-of has no effect: a game file says what its values mean")
            idle = [option for option in options.given() if option != "--share-of"]
            notes += [f"{option} has no effect on a game file" for option in idle]
    warn(*notes, *notes_of(game), about=path)
    game.start_warning(f"{path}: ")
    return game


def save(game: Game, path: PathLike) -> None:
    """Write a game. The file is either written whole, or left as it was.

    An unknown suffix, and whatever the format cannot keep, is reported as an `InputWarning`.

    Args:
        game: The game.
        path: Its suffix picks the format: a roster (.csv, .tsv, .xlsx), PrefLib (such as .soc,
            with the voters in a .dat file beside it), LaTeX (.tex), and otherwise JSON.

    Raises:
        InputError: The format cannot hold the game, or the file cannot be written.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save(game, "game.json")
        >>> hdg.load("game.json") == game
        True
    """
    suffix = suffix_of(path)
    notes: list[str] = []
    if suffix in TABLE_SUFFIXES:
        with place(path):
            data = format_roster(game, suffix, notes)
        write_bytes(path, data)
    elif suffix in PREFLIB_SUFFIXES:
        with place(path):
            text, voters = format_preflib(game, Path(path), notes)
        with replacing(path) as scratch:  # neither file is replaced unless both can be written
            write_text(scratch, text)
            write_bytes(voters_path(path), voters)
    elif suffix == ".tex":
        write_text(path, to_latex(game))
    else:
        write_text(path, format_game(game))
        if suffix not in ("", ".json") and not suffix[1:].isdecimal():
            others = ", ".join(GAME_SUFFIXES[1:])
            notes.append(
                f"written as JSON, not as {quoted(suffix)}; the other formats are {others}"
            )
    if (game.apart or game.together) and suffix not in TABLE_SUFFIXES:
        notes.append("only a roster holds who must be apart or together, so these rules are lost")
    warn(*notes, about=path)


def files_of(path: PathLike) -> list[PathLike]:
    """The files that hold the game at this path."""
    return [path, voters_path(path)] if suffix_of(path) in PREFLIB_SUFFIXES else [path]


class GroupsFile:
    """A groups table, a saved reply or a list of lists. It is read once, since it may be a pipe."""

    def __init__(
        self,
        path: PathLike,
        group_column: str | Sequence[str] | None = None,
        sheet: str | None = None,
    ) -> None:
        with place(path):
            self.path, self._data = path, read_bytes(path)
        self._is_table = _kind(path, self._data) == "table"
        self._choice = TableChoice(group_column, sheet)
        if (group_column or sheet) and not self._is_table:
            warn("this is no table, so naming a column or a sheet has no effect", about=path)

    def groups(self, game: Game, partial: bool = False) -> dict[str, tuple[str, ...]]:
        """The groups by label, as `load_groups` gives them."""
        data, notes = self._data, list[str]()
        written: Mapping[str, object]
        with place(self.path):
            if self._is_table:
                written, summary = parse_groups(game, data, self._choice, partial, notes)
                log_summary(self.path, summary)
            else:
                written = parse_partition(decode(data))
            groups = present(game, written, notes) if partial else labelled(game, written)
        warn(*notes, about=self.path)
        return groups

    def partition(self, game: Game) -> NamedPartition:
        return tuple(self.groups(game).values())

    def require_replaceable(self, game: Game) -> None:
        """Refuse a table that holds more than new groups would bring back."""
        with place(self.path):
            if self._is_table and (lost := besides_groups(game, self._data, self._choice)):
                raise InputError(f"its {lost[0]} would be lost; save under another name")

    def question(self) -> SavedQuestion | None:
        with place(self.path):
            if self._is_table:
                return parse_groups_question(self._data, self._choice)
            return parse_reply_question(decode(self._data))


def load_partition(
    game: Game,
    path: PathLike,
    *,
    group_column: str | Sequence[str] | None = None,
    sheet: str | None = None,
) -> NamedPartition:
    """Read groups without their labels.

    Args:
        game: The game whose agents are in the groups.
        path: A groups file, a saved reply of `solve`, or a JSON list of lists of names.
        group_column: As for `load_groups`.
        sheet: The sheet of a workbook.

    Returns:
        The groups, as tuples of names.

    Raises:
        InputError: The file cannot be read, or someone is missing, unknown or listed twice.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save_groups(hdg.solve(game), "groups.csv")
        >>> hdg.load_partition(game, "groups.csv")
        (('a', 'b'),)
    """
    return GroupsFile(path, group_column, sheet).partition(game)


def load_groups(
    game: Game,
    path: PathLike,
    *,
    partial: bool = False,
    group_column: str | Sequence[str] | None = None,
    sheet: str | None = None,
) -> dict[str, tuple[str, ...]]:
    """Read groups with their labels, such as "Table 3". Groups without one are "1", "2" and so on.

    Whatever takes a partition takes the result, and reports then show the labels. So does `keep`,
    for a file that needs `group_column` or `sheet`.

    Args:
        game: The game whose agents are in the groups.
        path: A groups file, a saved reply of `solve`, or a JSON list of lists of names.
        partial: The groups are of an earlier time. Newcomers need not be in one, and people
            whom the game no longer has are left out, with an `InputWarning`.
        group_column: The heading of a table's groups, or a part of it. Several columns, such as
            a section and a team, are joined.
        sheet: The sheet of a workbook.

    Returns:
        The members of each group, under its label.

    Raises:
        InputError: The file cannot be read, or someone is listed twice. Without `partial`, also
            if someone is missing or unknown.

    Examples:
        >>> import tempfile, hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abc"])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = Path(folder, "groups.csv").write_text("group,name\\nBlue,a\\nBlue,b\\nRed,c")
        ...     hdg.load_groups(game, Path(folder, "groups.csv"))
        {'Blue': ('a', 'b'), 'Red': ('c',)}
    """
    return GroupsFile(path, group_column, sheet).groups(game, partial)


def load_saved_rules(
    path: PathLike, *, group_column: str | Sequence[str] | None = None, sheet: str | None = None
) -> dict[str, Any]:
    """Read the question that a file of groups answered.

    Args:
        path: A groups file or a saved reply of `solve`.
        group_column: As for `load_groups`.
        sheet: The sheet of a workbook.

    Returns:
        Keywords for `solve`, `is_stable`, `deviations` and `save_partition_report`; none if the
        file records no question.

    Raises:
        InputError: The file, or its record of the question, cannot be read.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save_groups(hdg.solve(game, "individual", max_size=1), "groups.csv")
        >>> rules = hdg.load_saved_rules("groups.csv")
        >>> rules["stability"], rules["max_size"]
        ('individual', 1)
    """
    question = GroupsFile(path, group_column, sheet).question()
    return dict(question.rules) if question else {}


def save_groups(
    result: Result, path: PathLike, *, source: PathLike | None = None, always_record: bool = False
) -> None:
    """Write a result's groups as a table, or its whole reply as JSON.

    A game that was loaded from a roster keeps that roster's other columns. A table's last column
    records the question.

    Args:
        result: What `solve` returned.
        path: A .csv, .tsv, .xlsx or .json file.
        source: The game's file, which the reply names and which is never overwritten.
        always_record: Record even plain Nash stability, which every reader assumes.

    Raises:
        InputError: There are no groups for a table, or the file cannot be written.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.save_groups(hdg.solve(game), "groups.csv")
        >>> hdg.load_groups(game, "groups.csv")
        {'1': ('a', 'b')}
    """
    check_output(path, GROUPS_SUFFIXES, [source])
    if suffix_of(path) == ".json":
        reply = to_reply(result, None if source is None else str(source))
        write_text(path, json.dumps(reply, ensure_ascii=False) + "\n")
        return
    with place(path):
        if result.partition is None:
            raise InputError(f"there are no groups to write: the status is {quoted(result.status)}")
        question = SavedQuestion.of(result)
        recorded = question if always_record or not question.is_plain else None
        data = format_groups(result.game, result.labelled, suffix_of(path), recorded)
    write_bytes(path, data)


def _kind(path: PathLike, data: bytes) -> Literal["json", "table", "preflib"]:
    """By the suffix, or by the content where a pipe or a .txt file has no telling one."""
    suffix = suffix_of(path)
    if suffix in TABLE_SUFFIXES or data.startswith((ZIP_MARK, OLD_OFFICE_MARK)):
        return "table"
    start = data[:1000].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")
    if suffix in PREFLIB_SUFFIXES or start.startswith(b"# FILE NAME:"):
        return "preflib"
    return "json" if suffix == ".json" or start[:1] in b"{[" else "table"

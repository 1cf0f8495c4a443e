"""Games and partitions from and to files of any supported kind."""

import json
from collections.abc import Mapping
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
from hdg_exact.formats.groups import format_groups, parse_groups, parse_groups_question, present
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
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition, labelled
from hdg_exact.games.result import Result

GROUPS_SUFFIXES = (*TABLE_SUFFIXES, ".json")
GAME_SUFFIXES = (".json", *TABLE_SUFFIXES, *PREFLIB_SUFFIXES, ".tex")


def load(path: PathLike, **keywords: Unpack[ReadKeywords]) -> Game:
    """Read a game file, a roster (CSV, TSV, xlsx) or a PrefLib file.

    Whatever was assumed or looks doubtful is reported as an `InputWarning`. The keywords apply to
    rosters and PrefLib files:

    share_of: the class whose share everyone means. Without it each means her own class's.
    classes: all the classes, so that none is taken for a misspelling.
    name_column, class_column, peak_column, ranking_column, approves_column: a heading, or a part
        of one. Several name columns are joined. Several ranking columns hold the first, second
        and later choices, or ranks if their headings name shares. Several approves columns are
        tick boxes, each headed by a share.
    apart_column, together_column: the same, for the people whom each must be apart from or with.
        Columns headed "apart from" and "together with" are read anyway.
    percent: bare numbers, such as 50, are percentages.
    scale: bare numbers are points on this scale, such as (1, 5), from a share of 0 to one of 1.
    answer: what worded answers mean, such as {"mostly French": "75%"}.
    no_preferences: read only names and classes, which is enough to maximise diversity.
    sheet: the sheet of a workbook.
    charset: the code page of a text file that is not Unicode.
    voters: the table of a PrefLib file's voters, if it is not the .dat file beside it.
    """
    options = ReadOptions(**keywords)
    notes: list[str] = []
    with place(path):
        data = read_bytes(path)
        kind = _kind(path, data)
        if kind == "table" and suffix_of(path) == ".tex":
            raise InputError("LaTeX is only written, never read; give the game's own file")
        if kind == "table":
            game: Game = parse_roster(data, options)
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
    """Write a game atomically, as a roster, PrefLib or LaTeX if the suffix says so, or as JSON.

    A PrefLib file's voters go in a .dat file beside it. An unknown suffix, and whatever the format
    cannot keep, is reported as an `InputWarning`. A game that it cannot hold is refused.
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

    def __init__(self, path: PathLike) -> None:
        with place(path):
            self.path, self._data = path, read_bytes(path)
        self._is_table = _kind(path, self._data) == "table"

    def groups(self, game: Game, partial: bool = False) -> dict[str, tuple[str, ...]]:
        """The groups by label, as `load_groups` gives them."""
        data, notes = self._data, list[str]()
        with place(self.path):
            written: Mapping[str, object] = (
                parse_groups(game, data, partial)
                if self._is_table
                else parse_partition(decode(data))
            )
            groups = present(game, written, notes) if partial else labelled(game, written)
        warn(*notes, about=self.path)
        return groups

    def partition(self, game: Game) -> NamedPartition:
        return tuple(self.groups(game).values())

    def question(self) -> SavedQuestion | None:
        with place(self.path):
            if self._is_table:
                return parse_groups_question(self._data)
            return parse_reply_question(decode(self._data))


def load_partition(game: Game, path: PathLike) -> NamedPartition:
    """Read a groups file, a saved reply of `solve`, or a JSON list of lists of names."""
    return GroupsFile(path).partition(game)


def load_groups(game: Game, path: PathLike, *, partial: bool = False) -> dict[str, tuple[str, ...]]:
    """Read groups with their labels, such as "Table 3". Groups without one are "1", "2" and so on.

    Whatever takes a partition takes the result, and reports then show the labels.

    Args:
        game: The game whose agents are in the groups.
        path: A groups file, a saved reply of `solve`, or a JSON list of lists of names.
        partial: The groups are of an earlier time. Newcomers need not be in one, and people
            whom the game no longer has are left out, with an `InputWarning`.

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
    return GroupsFile(path).groups(game, partial)


def load_saved_rules(path: PathLike) -> dict[str, Any]:
    """The rules that a groups file or a saved reply records, or {} if it has none.

    They are keywords of `solve`, `is_stable`, `deviations` and `save_partition_report`.
    """
    question = GroupsFile(path).question()
    return dict(question.rules) if question else {}


def save_groups(
    result: Result, path: PathLike, *, source: PathLike | None = None, always_record: bool = False
) -> None:
    """Write a result's groups as .csv, .tsv or .xlsx, or the whole reply as .json.

    A game that was loaded from a roster keeps that roster's other columns. `source` is the game's
    file, which the reply names and which is never overwritten. A table's last column records the
    question. Plain Nash stability, which every reader assumes, is left out unless `always_record`.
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

"""From a PrefLib file and its voters to a game."""

from collections.abc import Mapping
from dataclasses import replace

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.exact_json import require_format
from hdg_exact.formats.files import PathLike, read_bytes, suffix_of
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.preflib.profile import Profile, Tiers, numbered, parse_profile
from hdg_exact.formats.preflib.voters import (
    Voter,
    find_voters,
    has_stale_lines,
    own_metadata,
    read_voters,
    voter_records,
    voters_path,
)
from hdg_exact.formats.rosters.classes import Classes, class_column, read_classes
from hdg_exact.formats.tables.cells import keyword
from hdg_exact.formats.tables.charsets import decode_table
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Preference, Ranking
from hdg_exact.games.values import MODELS, ModelName, Value, parse_value

FORMAT = "hdg-preflib/1"
_STALE = (
    "it gives each voter's order by its line, but another program has saved the preferences "
    "since, and the lines may have moved"
)


def parse_preflib(data: bytes, path: PathLike, options: ReadOptions, notes: list[str]) -> Game:
    text, assumed = decode_table(data, options.charset)
    notes += assumed
    profile = parse_profile(text, suffix_of(path))
    model = _model(profile)
    if beside := options.voters or _voters_beside(path, model, options, notes):
        with place(beside):
            table = read_bytes(beside)
            if "HDG FORMAT" not in profile.metadata:
                profile = replace(
                    profile, metadata={**own_metadata(table, options), **profile.metadata}
                )
                model = _model(profile)
            records = voter_records(table, options, model != "anonymous")
            notes += records.table.notes
            if has_stale_lines(records, profile):
                if not options.voters:
                    raise InputError(f"{_STALE}; if they have not, name this table with --voters")
                notes.append(f"{beside}: {_STALE}")
            voters = read_voters(records, profile)
            classes = _classes(profile, model, records, options, notes)
    elif model == "anonymous":
        voters = [Voter(f"v{at + 1}", at, n) for at, (n, _) in enumerate(profile.orders) if n]
        classes = Classes(model, (), (0,) * len(voters))
    else:
        raise InputError(_classes_needed(path))
    values = _values(profile, classes)
    preferences = [_preference(profile, tiers, values) for _, tiers in profile.orders]
    entries = [
        Entry(voter.name, cls, preferences[voter.order], voter.count)
        for voter, cls in zip(voters, classes.of, strict=True)
    ]
    title, description = (profile.metadata.get(key) or None for key in ("TITLE", "DESCRIPTION"))
    return Game(classes.model, classes.names, entries, title=title, description=description)


def _voters_beside(
    path: PathLike, model: ModelName | None, options: ReadOptions, notes: list[str]
) -> PathLike | None:
    """PrefLib keeps any kind of extra data in x.dat, so that file need not be about the voters."""
    found = find_voters(path)
    if found is None or found == voters_path(path):
        return found
    try:
        voter_records(read_bytes(found), options, model != "anonymous")
    except InputError as error:
        unfit = f"{quoted(found.name)} is not a table of voters ({error})"
        if model != "anonymous":
            raise InputError(f"{unfit}, and {_classes_needed(path)}") from None
        notes.append(f"{unfit}, so it is not used")
        return None
    return found


def _classes_needed(path: PathLike) -> str:
    return (
        f"each voter's class is needed: write {quoted(voters_path(path).name)} beside this "
        'file, with the heading "class" and a line a voter, or name such a table with --voters'
    )


def _model(profile: Profile) -> ModelName | None:
    """None for shares, when the file does not say whose."""
    if "HDG FORMAT" in profile.metadata:
        require_format({"format": profile.metadata["HDG FORMAT"]}, "hdg-preflib", 1)
    if (stated := profile.metadata.get("HDG MODEL")) is not None:
        if stated not in MODELS:
            raise unknown("model", stated, MODELS)
        return stated
    names = set(profile.alternatives.values())
    if any(":" in name for name in names):
        return "k-tuple"
    are_sizes = all(name.isdecimal() and name.strip("0") for name in names) and names != {"1"}
    return "anonymous" if are_sizes else None


def _classes(
    profile: Profile,
    model: ModelName | None,
    records: Records,
    options: ReadOptions,
    notes: list[str],
) -> Classes:
    stated = list(numbered(profile.metadata, "HDG CLASS").values())
    declared, share_of = stated or options.classes, options.share_of
    meant = declared[0] if model == "hdg" and declared else None
    if model and share_of and keyword(share_of) != keyword(meant or ""):
        notes.append("--share-of has no effect: the preferences say what their values mean")
    if model == "anonymous":
        return Classes(model, (), (0,) * len(records.rows))
    if model is None:
        return read_classes(records, share_of, declared, notes)
    if model != "k-hdg" and not declared:
        raise InputError("the order of the classes matters here; list them with --classes")
    return Classes(model, *class_column(records, declared, notes))


def _values(profile: Profile, classes: Classes) -> dict[int, Value]:
    numbers: dict[Value, int] = {}
    for number, name in profile.alternatives.items():
        with place(f"alternative {number}"):
            value = parse_value(name, classes.model, len(classes.names))
            if numbers.setdefault(value, number) != number:
                raise InputError(f"{quoted(name)} is the same as alternative {numbers[value]}")
    return {number: value for value, number in numbers.items()}


def _preference(profile: Profile, tiers: Tiers, values: Mapping[int, Value]) -> Preference:
    """The first of one or two categories is what a voter approves. More make a ranking."""
    if profile.kind == "cat" and len(tiers) <= 2:
        return Approval.of(values[item] for tier in tiers[:1] for item in tier)
    return Ranking.of(tuple(sorted(values[item] for item in tier)) for tier in tiers if tier)

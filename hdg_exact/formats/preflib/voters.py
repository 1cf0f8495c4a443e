"""The table beside a PrefLib file that says who its voters are."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from hdg_exact.errors import InputError, place
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.preflib.profile import Profile, parse_metadata
from hdg_exact.formats.rosters.names import name_columns, read_names
from hdg_exact.formats.tables.cells import Row
from hdg_exact.formats.tables.columns import Column
from hdg_exact.formats.tables.headings import Records, find_records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.games.values import parse_whole

_FINGERPRINT = re.compile(r"h[0-9a-f]{16}")


@dataclass(frozen=True)
class Voter:
    """`count` people whose preference is the profile's order at index `order`."""

    name: str
    order: int
    count: int = 1


def voters_path(path: PathLike) -> Path:
    """Where the voters are written. x.soi and x.toc number their orders apart, so each has one."""
    return Path(f"{Path(path)}.dat")


def find_voters(path: PathLike) -> Path | None:
    # Unlike Path.is_file, this does not raise for a name that is too long.
    places = (voters_path(path), Path(path).with_suffix(".dat"))
    return next((file for file in places if os.path.isfile(file)), None)  # noqa: PTH113


def own_metadata(data: bytes, options: ReadOptions) -> dict[str, str]:
    """What the lines "# HDG ..." above a table's headings state."""
    for table in read_tables(data, options.sheet, options.charset):
        starts = ((row.number, row.at(0).text.strip()) for row in table.rows)
        return parse_metadata(takewhile(lambda line: line[1].upper().startswith("# HDG "), starts))
    return {}


def voter_records(data: bytes, options: ReadOptions, has_classes: bool) -> Records:
    columns = {
        **name_columns(options.name_column),
        "class": Column(["class"], options.class_column, "--class-column"),
        "order": Column(["order"]),
        "count": Column(["count"]),
    }
    needed = ["class"] if has_classes else ["name", "class", "order"]
    return find_records(read_tables(data, options.sheet, options.charset), columns, [needed])


def read_voters(records: Records, profile: Profile) -> list[Voter]:
    """One for each row. Without an "order" column the rows follow the profile's voters."""
    has_counts = "count" in records.columns
    counts = [_number(records, row, "count") if has_counts else 1 for row in records.rows]
    if sum(counts) != profile.voters:
        raise InputError(
            f"it lists {sum(counts)} voters, but the preferences are of {profile.voters}"
        )
    orders = _orders(records, profile)
    if not orders:
        in_turn = [at for at, (voters, _) in enumerate(profile.orders) for _ in range(voters)]
        taken = 0
        for count in counts:
            orders.append(in_turn[taken])
            taken += count
    totals: Counter[int] = Counter()
    for row, order, count in zip(records.rows, orders, counts, strict=True):
        totals[order] += count
        room = profile.orders[order][0] if order < len(profile.orders) else 0
        if totals[order] > room:
            raise InputError(
                f"{records.table.where(row)}: order {order + 1} has only {room} voter(s)"
            )
    unnamed = (f"v{number}" for number in range(1, len(counts) + 1))
    names = read_names(records) if "name" in records.columns else unnamed
    return list(map(Voter, names, orders, counts))


def has_stale_lines(records: Records, profile: Profile) -> bool:
    """Whether release 0.1.0 wrote both files, and the lines that the table counts may have moved.

    A program that saves the preferences again drops our header lines, and keeps the standard ones.
    """
    metadata, counts = profile.metadata, [voters for voters, _ in profile.orders]
    return (
        "HDG FORMAT" not in metadata
        and metadata.get("MODIFICATION TYPE") == "induced"
        and metadata.get("RELATED FILES", "").endswith(f".{profile.kind}.dat")
        and "order" in records.columns
        and all(row.at(records.columns["order"]).text.isdecimal() for row in records.rows)
        and len(set(counts)) < len(counts)  # otherwise a move would upset the counts
    )


def _orders(records: Records, profile: Profile) -> list[int]:
    """Each row's index among the orders, from a fingerprint or a line's number."""
    if "order" not in records.columns:
        return []
    index_of = {profile.fingerprint(tiers): at for at, (_, tiers) in enumerate(profile.orders)}
    orders = []
    for row in records.rows:
        text = row.at(records.columns["order"]).text.strip().lower()
        if not _FINGERPRINT.fullmatch(text):
            orders.append(_number(records, row, "order") - 1)
            continue
        if text not in index_of:
            raise InputError(
                f"{records.where(row, 'order')}: this voter's order is no longer among the "
                "preferences; if it was edited, put its number here, counting the orders from 1"
            )
        orders.append(index_of[text])
    return orders


def _number(records: Records, row: Row, role: str) -> int:
    with place(records.where(row, role)):
        if (number := parse_whole(row.at(records.columns[role]).read(), "it")) < 1:
            raise InputError("it must be at least 1")
    return number

"""The table beside a PrefLib file that says who its voters are."""

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from hdg_exact.errors import InputError, place
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.preflib.profile import Profile
from hdg_exact.formats.rosters.reading import name_columns, read_names
from hdg_exact.formats.tables.headings import Column, Records, find_records
from hdg_exact.formats.tables.storage import read_tables
from hdg_exact.games.values import parse_whole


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
    counts = _numbers(records, "count") or [1] * len(records.rows)
    if sum(counts) != profile.voters:
        raise InputError(
            f"it lists {sum(counts)} voters, but the preferences are of {profile.voters}"
        )
    orders = [number - 1 for number in _numbers(records, "order")]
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


def _numbers(records: Records, role: str) -> list[int]:
    numbers = []
    for row in records.rows if role in records.columns else ():
        with place(records.where(row, role)):
            numbers.append(parse_whole(row.at(records.columns[role]).read(), "it"))
            if numbers[-1] < 1:
                raise InputError("it must be at least 1")
    return numbers

"""A PrefLib file as it stands: metadata, alternatives and the voters' orders."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.limits import MAX_AGENTS

KINDS = ("soc", "soi", "toc", "toi", "cat")
PREFLIB_SUFFIXES = tuple(f".{kind}" for kind in KINDS)

Tiers = tuple[tuple[int, ...], ...]

_ITEM = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*+)?\})"
_ORDER = re.compile(rf"(\d{{1,9}}):((?:{_ITEM}(?:,{_ITEM})*+)?),?", re.ASCII)
_TIER = re.compile(r"\{([^}]*)\}|(\d+)")
_SPACE_IN_NUMBER = re.compile(r"\d\s+\d")


@dataclass(frozen=True)
class Profile:
    """`orders` pairs a number of voters with their tiers of alternatives, best first."""

    kind: str
    metadata: Mapping[str, str]
    alternatives: Mapping[int, str]
    orders: Sequence[tuple[int, Tiers]]

    @property
    def voters(self) -> int:
        return sum(voters for voters, _ in self.orders)

    def fingerprint(self, tiers: Tiers) -> str:
        """A name for an order that does not depend on its line or on how alternatives are numbered.

        It starts with a letter, so that a spreadsheet keeps it as text.
        """
        named = [sorted(self.alternatives[item] for item in tier) for tier in tiers]
        return "h" + hashlib.sha256(json.dumps(named).encode()).hexdigest()[:16]


def narrowest_kind(orders: Sequence[Tiers], alternatives: int) -> str:
    has_ties = any(len(tier) > 1 for tiers in orders for tier in tiers)
    is_complete = all(sum(map(len, tiers)) == alternatives for tiers in orders)
    return f"{'t' if has_ties else 's'}o{'c' if is_complete else 'i'}"


def numbered(metadata: Mapping[str, str], label: str) -> dict[int, str]:
    """The lines such as "ALTERNATIVE NAME 3: 1/2", by number."""
    matches = ((re.fullmatch(rf"{label} (\d{{1,9}})", key), text) for key, text in metadata.items())
    return dict(sorted((int(match[1]), text) for match, text in matches if match))


def parse_profile(text: str, suffix: str) -> Profile:
    lines = [(at, line.strip()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    if not lines:
        raise InputError("the file is empty")
    if lines[0][1].isdecimal():
        lines = _modernised(lines)
    metadata = parse_metadata(lines)
    kind = metadata.get("DATA TYPE", "").lower() or suffix[1:]
    if kind not in KINDS:
        raise InputError(f'"DATA TYPE" is {quoted(kind)}; expected one of {", ".join(KINDS)}')
    alternatives = numbered(metadata, "ALTERNATIVE NAME")
    if not alternatives:
        raise InputError('no alternative is named; add lines like "# ALTERNATIVE NAME 1: 1/2"')
    orders = {}
    for at, line in lines:
        if not line.startswith("#"):
            with place(f"line {at}"):
                orders[at] = _order(line, kind, alternatives)
    profile = Profile(kind, metadata, alternatives, list(orders.values()))
    counted = _counted_alternatives(profile)
    for at, (_, tiers) in orders.items():
        if kind in ("soc", "toc") and sum(map(len, tiers)) < counted:
            raise InputError(
                f'line {at}: a {kind} file ranks every alternative; make its type "{kind[:2]}i"'
            )
    _check_totals(profile, counted)
    return profile


def parse_metadata(lines: Iterable[tuple[int, str]]) -> dict[str, str]:
    """What the numbered lines of the form "# KEY: value" state."""
    metadata: dict[str, str] = {}
    for at, line in lines:
        key, colon, value = line[1:].partition(":")
        if line.startswith("#") and colon:
            key = " ".join(key.upper().split())
            if metadata.setdefault(key, value.strip()) != value.strip():
                raise InputError(f"line {at}: {quoted(key)} is given twice")
    return metadata


def format_metadata(metadata: Mapping[str, object]) -> list[str]:
    return [f"# {key}: {' '.join(str(value).split())}" for key, value in metadata.items()]


def format_profile(profile: Profile) -> str:
    """The counts and the alternatives follow the profile's other metadata."""
    unique = "PREFERENCES" if profile.kind == "cat" else "ORDERS"
    header = {
        **profile.metadata,
        "NUMBER ALTERNATIVES": len(profile.alternatives),
        "NUMBER VOTERS": profile.voters,
        f"NUMBER UNIQUE {unique}": len(profile.orders),
        **{f"ALTERNATIVE NAME {at}": name for at, name in profile.alternatives.items()},
    }
    lines = format_metadata(header)
    for voters, tiers in profile.orders:
        items = (str(t[0]) if len(t) == 1 else f"{{{','.join(map(str, t))}}}" for t in tiers)
        lines.append(f"{voters}: {','.join(items)}")
    return "\n".join(lines) + "\n"


def _modernised(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Before 2022 a file had a count, numbered alternatives, totals, and then the orders."""
    (first, count), *rest = lines
    if len(count) > 9 or len(rest) <= int(count):
        raise InputError(f"line {first}: {quoted(count)} alternatives do not follow")
    named, (at, totals), orders = rest[: int(count)], rest[int(count)], rest[int(count) + 1 :]
    return [
        *((n, f"# ALTERNATIVE NAME {line.replace(',', ':', 1)}") for n, line in named),
        (at, f"# NUMBER VOTERS: {totals.partition(',')[0]}"),
        *((n, line.replace(",", ":", 1)) for n, line in orders),
    ]


def _order(line: str, kind: str, alternatives: Mapping[int, str]) -> tuple[int, Tiers]:
    match = _ORDER.fullmatch("".join(line.split()))
    if not match or _SPACE_IN_NUMBER.search(line):
        raise InputError(f'{quoted(line)} is not an order; write it like "2: 1, {{3, 4}}, 2"')
    tiers = tuple(
        tuple(int(item) for item in (tie or single).split(",") if item)
        for tie, single in _TIER.findall(match[2])
    )
    seen = set()
    for item in (item for tier in tiers for item in tier):
        if item not in alternatives:
            raise InputError(f"alternative {item} has no name in the header")
        if item in seen:
            raise InputError(f"alternative {item} appears twice")
        seen.add(item)
    if kind in ("soc", "soi") and any(len(tier) > 1 for tier in tiers):
        raise InputError(f'a {kind} file has no ties; make its type "t{kind[1:]}"')
    return int(match[1]), tiers


def _counted_alternatives(profile: Profile) -> int:
    """preflibtools names an alternative that nobody ranks, but may leave it out of the count."""
    ranked = len({item for _, tiers in profile.orders for tier in tiers for item in tier})
    is_stated = profile.metadata.get("NUMBER ALTERNATIVES") == str(ranked)
    return ranked if is_stated else len(profile.alternatives)


def _check_totals(profile: Profile, alternatives: int) -> None:
    if profile.voters > MAX_AGENTS:
        raise InputError(f"there are more than the limit of {MAX_AGENTS:,} voters")
    for key, found in (("VOTERS", profile.voters), ("ALTERNATIVES", alternatives)):
        stated = profile.metadata.get(f"NUMBER {key}")
        if stated and stated != str(found):
            is_short = stated.isdecimal() and (len(stated) > 9 or int(stated) > found)
            advice = "is it cut short?" if is_short else "correct that line"
            raise InputError(
                f'"NUMBER {key}" is {quoted(stated)}, but the file has {found}; {advice}'
            )
    if not profile.voters:
        raise InputError("the file has no voters")
    if profile.kind == "cat":
        lengths = {len(tiers) for _, tiers in profile.orders}
        stated = profile.metadata.get("NUMBER CATEGORIES") or str(max(lengths))
        if set(map(str, lengths)) != {stated}:
            raise InputError(
                f"every line must list {quoted(stated)} categories; write {{}} for an empty one"
            )

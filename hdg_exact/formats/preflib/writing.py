"""From a game to a PrefLib file and its voters."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from pathlib import Path

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.preflib.profile import (
    Profile,
    Tiers,
    format_metadata,
    format_profile,
    narrowest_kind,
)
from hdg_exact.formats.preflib.reading import FORMAT
from hdg_exact.formats.preflib.voters import voters_path
from hdg_exact.formats.rosters.writing import require_distinct
from hdg_exact.formats.tables.cells import Cell
from hdg_exact.formats.tables.delimited import format_delimited
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.preferences import Approval, Ranking
from hdg_exact.games.values import Value, format_value, position
from hdg_exact.limits import MAX_MODEL_TERMS, MAX_SHAPES

Order = list[list[Value]]


def format_preflib(game: Game, path: Path, notes: list[str]) -> tuple[str, bytes]:
    """The preferences, and the table of voters that goes beside them."""
    require_distinct(game)
    kind = path.suffix.lower()[1:]
    is_approval = kind == "cat" and all(isinstance(t.preference, Approval) for t in game.types)
    values = _alternatives(game, kind, is_approval)
    orders = [_order(game, t, kind, values, is_approval) for t in game.types]
    categories = 2 if is_approval else max(3, *map(len, orders))  # two would mean approval
    if kind == "cat":
        orders = [order + [[]] * (categories - len(order)) for order in orders]
    if not is_approval and not all(isinstance(t.preference, Ranking) for t in game.types):
        notes.append(
            "PrefLib holds only orders, so other preferences became rankings: the same "
            "partitions are stable, but welfare now counts Borda scores"
        )
    number = {value: at for at, value in enumerate(values, start=1)}
    tiers = [tuple(tuple(sorted(number[v] for v in tier)) for tier in order) for order in orders]
    voters: Counter[Tiers] = Counter()
    for order, agent_type in zip(tiers, game.types, strict=True):
        voters[order] += agent_type.count
    lines = [(count, order) for order, count in voters.most_common()]
    names = {at: format_value(value, game.model) for value, at in number.items()}
    if kind != "cat" and kind != (narrowest := narrowest_kind(tiers, len(values))):
        kind = narrowest
        notes.append(
            f'PrefLib asks for the narrowest data type, so the file states "{kind}"; '
            f"write .{kind} to have its name agree"
        )
    profile = Profile(kind, _metadata(game, path, kind, categories), names, lines)
    return format_profile(profile), _voters(game, list(map(profile.fingerprint, tiers)))


def _alternatives(game: Game, kind: str, is_approval: bool) -> list[Value]:
    """The values that are listed, and all of Θ if some order has to be spelt out."""
    values = {value for t in game.types for value in t.preference.listed()}
    values |= {game.alone(t.cls) for t in game.types}
    if not is_approval and any(_is_spelt_out(t, kind) for t in game.types):
        scales = {game.scale(t.cls) for t in game.types}
        size = sum(scale.size for scale in scales)
        if size > MAX_SHAPES or size * len(game.types) > MAX_MODEL_TERMS:
            raise InputError(
                "this game has too many values to list in every order; write .json instead"
            )
        values |= {value for scale in scales for value in scale}
    return sorted(values, key=None if game.model == "k-tuple" else position)


def _is_spelt_out(agent_type: AgentType, kind: str) -> bool:
    return kind in ("soc", "toc") or not isinstance(agent_type.preference, Ranking)


def _order(
    game: Game, agent_type: AgentType, kind: str, values: Sequence[Value], is_approval: bool
) -> Order:
    preference, scale = agent_type.preference, game.scale(agent_type.cls)
    if is_approval and isinstance(preference, Approval):
        return [list(preference.approved), [v for v in values if v not in preference.approved]]
    if isinstance(preference, Ranking) and not _is_spelt_out(agent_type, kind):
        order = [list(tier) for tier in preference.tiers] or [[game.alone(agent_type.cls)]]
    else:
        utility = {value: agent_type.utility(value) for value in values if value in scale}
        ranked = sorted(utility, key=utility.__getitem__, reverse=True)
        order = [list(tier) for _, tier in groupby(ranked, key=utility.__getitem__)]
        order += [[value] for value in values if value not in scale]  # these have no effect
    if kind in ("soc", "soi") and (tie := next((t for t in order if len(t) > 1), None)):
        one, other = (format_value(value, game.model) for value in tie[:2])
        raise InputError(
            f"agent {quoted(game.names[agent_type.members[0]])} ties {one} with {other}, which a "
            f".{kind} file cannot hold; write .t{kind[1:]}"
        )
    return order


def _metadata(game: Game, path: Path, kind: str, categories: int) -> dict[str, str]:
    metadata = {
        "FILE NAME": path.name,
        "TITLE": game.title or "",
        "DESCRIPTION": game.description or "",
        "DATA TYPE": kind,
        "MODIFICATION TYPE": "induced",
        "RELATES TO": "",
        "RELATED FILES": voters_path(path).name,
        "PUBLICATION DATE": str(date.today()),
        "MODIFICATION DATE": str(date.today()),
        **_own_metadata(game),
    }
    if kind == "cat":
        names = ["Yes", "No"] if categories == 2 else [f"Rank {n + 1}" for n in range(categories)]
        metadata["NUMBER CATEGORIES"] = str(categories)
        metadata |= {f"CATEGORY NAME {at}": name for at, name in enumerate(names, start=1)}
    return metadata


def _own_metadata(game: Game) -> dict[str, str]:
    """Both files state this, since other programs drop it from a PrefLib file that they save."""
    classes = {f"HDG CLASS {at}": name for at, name in enumerate(game.classes, start=1)}
    return {"HDG FORMAT": FORMAT, "HDG MODEL": game.model, **classes}


def _voters(game: Game, order_of_type: Sequence[str]) -> bytes:
    rows = [[line] for line in format_metadata(_own_metadata(game))]
    rows.append(["name", *(["class"] if game.classes else []), "order", "count"])
    agent = 0
    for entry in game.entries:
        order = order_of_type[game.type_of[agent]]
        rows.append([entry.name, *game.classes[entry.cls : entry.cls + 1], order, str(entry.count)])
        agent += entry.count
    return format_delimited([[Cell(text) for text in row] for row in rows], ",")

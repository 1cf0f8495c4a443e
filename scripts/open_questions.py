"""Search for games that would settle an open question of docs/bounds.md, on one core.

    python scripts/open_questions.py three-classes 900 --folder searches

A question has several families of templates or class sizes, each from small to large, and they
share the budget evenly. Each trial adds a line to FOLDER/QUESTION.jsonl, and a found game is saved
beside it and ends its family. Run the command again to resume. A trial that stayed "unknown" is
repeated only with a larger --each. A "none" is about that one template, and no more.
"""

import argparse
import json
import os
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

import hdg_exact as hdg
from hdg_exact.search import FreeAgent, GameClass, Template, complete, find_counterexample, shares

Trial = dict[str, Any]  # the keywords of `run`, which name the trial in the log
Crowd = tuple[str, int, str, int]  # the smaller type's class and count, and then the larger's

HALF = Fraction(1, 2)
MOST_AGENTS = 40


def crowd(name: str, parts: Crowd, outsiders: int) -> list[FreeAgent]:
    """Two types who gather in one group, like the greens and yellows of four-classes-26.json.

    Both want a higher share of the larger type until all of it is there, and then more of the
    smaller. What they think of outsiders who join the whole group is left open.
    """
    small_class, few, large_class, many = parts
    growing = shares(range(1, few + 1), many)[::-1]
    gathering = [s for s in shares(range(1, few + 1), range(1, many + 1)) if s <= HALF]
    small = growing + [share for share in gathering if share not in growing]
    sides = (small_class, few, many, small), (large_class, many, few, [1 - s for s in small])
    return [
        FreeAgent(
            f"{name} {cls}",
            cls,
            count=own,
            prefers=[[*falling, 1]],
            may_accept=falling + with_outsiders(own, others, outsiders),
        )
        for cls, own, others, falling in sides
    ]


def with_outsiders(own: int, others: int, most: int, least_own: int = 0) -> list[Fraction]:
    """A class's shares once up to `most` agents, `least_own` of them its own, join a group."""
    return [
        Fraction(own + alike, own + others + joined)
        for joined in range(1, most + 1)
        for alike in range(least_own, joined + 1)
    ]


def chase(crowds: Sequence[Crowd], free: str) -> Template:
    """Free agents, a letter for each one's class, who meet each other or join a whole crowd."""
    outsiders = min(3, len(free))
    agents = [a for i, parts in enumerate(crowds) for a in crowd(f"crowd {i}", parts, outsiders)]
    for number, cls in enumerate(free):
        accepted = with_outsiders(0, 0, len(free), least_own=1)
        for small_class, few, large_class, many in crowds:
            own = {small_class: few, large_class: many}.get(cls, 0)
            accepted += with_outsiders(own, few + many - own, outsiders, least_own=1)
        agents.append(FreeAgent(f"free {number}", cls, may_accept=accepted))
    return Template("k-hdg", sorted({agent.class_ for agent in agents}), agents)


def loose(types: Sequence[tuple[str, int]]) -> Template:
    """Only the class and the count of each type are given."""
    agents = [FreeAgent(f"type {i}", cls, count=count) for i, (cls, count) in enumerate(types)]
    return Template("k-hdg", sorted({cls for cls, _ in types}), agents)


def splits(total: int) -> list[tuple[int, int]]:
    """A crowd's smaller and larger count."""
    return [(few, total - few) for few in range(1, (total + 1) // 2)]


def words(letters: str, *lengths: int) -> list[str]:
    return ["".join(w) for k in lengths for w in combinations_with_replacement(letters, k)]


def one_crowd(casts: Sequence[str], totals: range) -> Iterator[Trial]:
    for n, free in product(totals, casts):
        for few, many in splits(n - len(free)):
            yield {"crowds": [("A", few, "B", many)], "free": free}


def two_crowds(sizes: Sequence[tuple[int, int]], casts: Sequence[str]) -> Iterator[Trial]:
    """The first crowd is of the classes A and B, and the second of any two."""
    for (a, b), (c, d) in sorted(product(sizes, repeat=2), key=lambda two: sum(map(sum, two))):
        for (small, large), free in product(("AB", "BA", "CB", "AC", "BC"), casts):
            if "C" in small + large + free:
                yield {"crowds": [("A", a, "B", b), (small, c, large, d)], "free": free}


def large_types(casts: Sequence[str], totals: range, domain: str) -> Iterator[Trial]:
    for n, free in product(totals, casts):
        for few, many in splits(n - len(free)):
            types = [("A", few), ("B", many), *((cls, 1) for cls in free)]
            yield {"types": types, "domain": domain}


def whole_classes(model: str, classes: int, first: int, domain: str) -> Iterator[Trial]:
    """Every game with these class sizes, for individual stability with Pareto optimality."""
    for n in range(first, 13):
        for sizes in combinations_with_replacement(range(n, 0, -1), classes):
            if sum(sizes) == n:
                yield {"model": model, "sizes": sizes, "domain": domain}


def three_classes() -> list[Iterator[Trial]]:
    every = [(few, many) for n in range(4, 16) for few, many in splits(n) if 2 * few < many]
    casts = [free for free in words("ABC", 3, 4) if free.count("C") >= 2]
    return [
        two_crowds(every, words("ABC", 3)),
        # These skip sizes, so as to reach crowds as large as the one that works with four classes.
        two_crowds([(2, 7), (3, 10), (5, 17)], words("ABC", 3)),
        two_crowds([(1, 5), (2, 9), (4, 13)], ["AABB", "AACC", "BBCC", "ABCC"]),
        large_types(casts, range(10, MOST_AGENTS), "strict"),
    ]


def single_peaked() -> list[Iterator[Trial]]:
    casts = ["CC", "CD", "CCD", "CDE", "ACD", "BCD", "CCDD", "CCDE", "CDEF"]
    return [
        large_types(casts, range(10, MOST_AGENTS), domain)
        for domain in ("peak", "strict-single-peaked", "single-peaked")
    ]


def four_classes() -> list[Iterator[Trial]]:
    """The known game has 26 agents."""
    others = [free for free in words("ABCD", 3, 4) if 0 < free.count("D") <= free.count("C")]
    return [
        one_crowd(["CCDD"], range(10, 26)),
        one_crowd([free for free in others if free != "CCDD"], range(10, 26)),
        one_crowd(["CCCDD", "ACCDD", "BCCDD", "CCCDDD"], range(10, 26)),
        large_types(["CCD", "CCDD"], range(10, 26), "strict"),
    ]


def pareto() -> list[Iterator[Trial]]:
    models = ("hdg", 2), ("anonymous", 1), ("k-hdg", 3)
    domains = "single-peaked", "strict-single-peaked", "peak"
    return [whole_classes(model, k, 2, domain) for model, k in models for domain in domains]


QUESTIONS: dict[str, Callable[[], list[Iterator[Trial]]]] = {
    "three-classes": three_classes,
    "single-peaked": single_peaked,
    "four-classes": four_classes,
    "pareto": pareto,
}


def run(seconds: float, domain: str = "strict", **trial: Any) -> tuple[str, hdg.Game | None]:
    if "sizes" in trial:
        games = GameClass(**trial, domain=domain)
        result = find_counterexample(games, "individual+pareto", time_limit=seconds, workers=1)
    else:
        template = chase(**trial) if "crowds" in trial else loose(**trial)
        result = complete(template, "individual", domain=domain, time_limit=seconds)
    return result.status, result.game


def cpu_seconds() -> float:
    """Of this process and of those that it has run."""
    return sum(os.times()[:4])


def search(question: str, budget: float, each: float, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / f"{question}.jsonl"
    lines = log.read_text().splitlines() if log.exists() else []
    earlier = {json.dumps(row["trial"]): row for row in map(json.loads, lines)}
    spent = dict.fromkeys(QUESTIONS[question](), 0.0)  # by family
    while spent and cpu_seconds() < budget:
        family = min(spent, key=spent.__getitem__)
        if (trial := next(family, None)) is None:
            del spent[family]
            continue
        row = earlier.get(json.dumps(trial))
        if row is None or (row["status"] == "unknown" and row["limit"] < each):
            started = cpu_seconds()
            status, game = run(each, **trial)
            seconds = round(cpu_seconds() - started, 2)
            row = {"trial": trial, "status": status, "seconds": seconds, "limit": each}
            if game is not None:
                path = folder / f"{question}-{game.n}-agents-{len(lines)}.json"
                hdg.save(game, path)
                row["game"] = path.name
            lines.append(json.dumps(row))
            print(lines[-1], flush=True)
            with log.open("a") as file:
                print(lines[-1], file=file)
        spent[family] += row["seconds"]
        if row["status"] == "found":
            del spent[family]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("question", choices=QUESTIONS)
    parser.add_argument("budget", type=float, help="CPU seconds, after which no trial starts")
    parser.add_argument("--each", type=float, default=20, help="seconds for a trial (default: 20)")
    parser.add_argument("--folder", type=Path, required=True, help="for the log and the games")
    search(**vars(parser.parse_args()))

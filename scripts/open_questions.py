"""Search for games that would settle an open question of docs/bounds.md, on one core.

    python scripts/open_questions.py single-peaked 900 --folder searches

A question has several families of templates or class sizes, each from small to large, and they
share the budget evenly. Each trial adds a line to FOLDER/QUESTION.jsonl, and a found game is saved
beside it and ends its family. Run the command again to resume. A trial that stayed "unknown" is
repeated only with a larger --each. A "none" is about that one template, and no more.
"""

import argparse
import json
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

import hdg_exact as hdg
from hdg_exact.search import FreeAgent, GameClass, Template, complete, find_counterexample

Trial = dict[str, Any]  # the keywords of `run`, which name the trial in the log

MOST_AGENTS = 40


def loose(types: Sequence[tuple[str, int]]) -> Template:
    """Only the class and the count of each type are given."""
    agents = [FreeAgent(f"type {i}", cls, count=count) for i, (cls, count) in enumerate(types)]
    return Template("k-hdg", sorted({cls for cls, _ in types}), agents)


def splits(total: int) -> list[tuple[int, int]]:
    """The smaller and the larger count of two types."""
    return [(few, total - few) for few in range(1, (total + 1) // 2)]


def words(letters: str, *lengths: int, needed: str) -> list[str]:
    every = ("".join(w) for k in lengths for w in combinations_with_replacement(letters, k))
    return [word for word in every if set(needed) <= set(word)]


def large_types(casts: Sequence[str], totals: range, domain: str) -> Iterator[Trial]:
    """Two types of the classes A and B, and single agents whose classes a cast spells out."""
    for n, free in product(totals, casts):
        for few, many in splits(n - len(free)):
            types = [("A", few), ("B", many), *((cls, 1) for cls in free)]
            yield {"types": types, "domain": domain}


def whole_classes(model: str, classes: int, domain: str) -> Iterator[Trial]:
    """Every game with these class sizes, for individual stability with Pareto optimality."""
    for n in range(2, 13):
        for sizes in combinations_with_replacement(range(n, 0, -1), classes):
            if sum(sizes) == n:
                yield {"model": model, "sizes": sizes, "domain": domain}


def three_classes() -> list[Iterator[Trial]]:
    """The known game has 11 agents, and none has 9, or 10 of at most five types."""
    return [large_types(words("ABC", 4, 5, needed="C"), range(10, 11), "strict")]


def single_peaked() -> list[Iterator[Trial]]:
    casts = ["CC", "CD", "CCC", "CCD", "CDE", "ACD", "BCD", "CCDD", "CCDE", "CDEF"]
    return [
        large_types(casts, range(10, MOST_AGENTS), domain)
        for domain in ("peak", "strict-single-peaked", "single-peaked")
    ]


def four_classes() -> list[Iterator[Trial]]:
    """A loner from a fourth class makes the three-class game one of 12 agents."""
    return [
        large_types(words("ABCD", free, needed="CD"), range(total, total + 1), "strict")
        for free in (3, 4)
        for total in (10, 11)
    ]


def pareto() -> list[Iterator[Trial]]:
    models = ("hdg", 2), ("anonymous", 1), ("k-hdg", 3)
    domains = "single-peaked", "strict-single-peaked", "peak"
    return [whole_classes(model, k, domain) for model, k in models for domain in domains]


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
        result = complete(loose(**trial), "individual", domain=domain, time_limit=seconds)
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

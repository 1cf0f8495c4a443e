"""The rows of one run as Markdown tables."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from statistics import geometric_mean, median

from benchmarks.measuring import Row
from benchmarks.suites import BASELINE, ONE_THREAD

_LONG = 5  # seconds: in a shorter run, reading and starting hide what the threads do


def grouped(rows: Iterable[Row], *fields: str) -> dict[tuple[object, ...], list[Row]]:
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(getattr(row, field) for field in fields), []).append(row)
    return groups


def charged(row: Row) -> float:
    """An undecided game counts as its time limit."""
    return row.seconds if row.decided and row.seconds is not None else row.limit


def disagreements(rows: Sequence[Row]) -> list[tuple[object, ...]]:
    """The games on which two methods gave different answers."""
    found = []
    for game, own in grouped(
        (r for r in rows if r.decided), "family", "task", "agents", "seed"
    ).items():
        values = [Fraction(row.value) for row in own if row.value] or [0]
        if len({row.status for row in own}) > 1 or max(values) - min(values) > 1e-9:
            found.append(game)
    return found


def report(rows: Sequence[Row]) -> str:
    suites = {"speedup": _speedup, "growth": _growth, "threads": _threads}
    sections = []
    for (suite,), own in grouped(rows, "suite").items():
        sections.append(section(str(suite), suites.get(str(suite), _reach)(own)))
    return "\n".join(sections)


def section(suite: str, lines: Iterable[list[str]]) -> str:
    header, *rest = lines
    table = [header, ["---"] * len(header), *rest]
    return f"## {suite}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in table)


def _speedup(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["Task", "`auto`, ms", "Baseline, s", "Baseline decided", "Ratio", "Lowest in a family"]
    for (task,), own in grouped(rows, "task").items():
        times = {
            k: geometric_mean(map(charged, v)) for k, v in grouped(own, "method", "family").items()
        }
        families = [family for (family,) in grouped(own, "family")]
        fast, slow = (geometric_mean(times[m, f] for f in families) for m in ("auto", BASELINE))
        lowest = min(times[BASELINE, family] / times["auto", family] for family in families)
        decided = _decided([row for row in own if row.method == BASELINE])
        yield [
            str(task),
            f"{1000 * fast:.0f}",
            f"{slow:.1f}",
            decided,
            f"{slow / fast:.0f}",
            f"{lowest:.0f}",
        ]


def _growth(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["Task", "Method", "Decided", "Time over `auto`'s", "Peak MB", "Median gap left"]
    for (task,), games in grouped(rows, "task").items():
        auto = geometric_mean(charged(row) for row in games if row.method == "auto")
        for (method,), own in grouped(games, "method").items():
            ratio = geometric_mean(map(charged, own)) / auto
            gaps = [row.gap for row in own if not row.decided and row.gap is not None]
            gap = f"{median(gaps):.2%}" if gaps else "–"
            yield [str(task), str(method), _decided(own), f"{ratio:.1f}", _memory(own), gap]


def _threads(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["Family", "Agents", "Task", "Seed", "One thread, s", "Two, s", "Ratio"]
    timed = []
    for game, own in grouped(rows, "family", "agents", "task", "seed").items():
        runs = grouped(own, "method")
        one, two = (median(map(charged, runs[method,])) for method in (ONE_THREAD, "auto"))
        if _LONG < one < own[0].limit:
            timed.append((one, two, one / two))
            yield [*map(str, game), *(f"{figure:.2f}" for figure in timed[-1])]
    if timed:
        means = map(geometric_mean, zip(*timed, strict=True))
        yield ["Mean", "", "", "", *(f"{figure:.2f}" for figure in means)]


def _reach(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["Family", "Agents", "Task", "Decided", "Median s", "Most s", "Peak MB", "Most gap left"]
    for (family, agents, task, method), own in grouped(
        rows, "family", "agents", "task", "method"
    ).items():
        seconds = [row.seconds or 0 for row in own]
        gaps = [row.gap for row in own if not row.decided and row.gap is not None]
        yield [
            *(
                str(family),
                f"{agents:,}",
                str(task) + ("" if method == "auto" else f" by `{method}`"),
            ),
            *(_decided(own), f"{median(seconds):.2f}", f"{max(seconds):.2f}", _memory(own)),
            f"{max(gaps):.2%}" if gaps else "–",
        ]


def _decided(rows: Sequence[Row]) -> str:
    return f"{sum(row.decided for row in rows)} of {len(rows)}"


def _memory(rows: Sequence[Row]) -> str:
    return f"{max(row.megabytes or 0 for row in rows):,.0f}"

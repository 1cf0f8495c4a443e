"""A finished experiment in words."""

from collections.abc import Iterator, Sequence
from math import fsum

from hdg_exact.errors import printable
from hdg_exact.experiments.plan import exact_methods
from hdg_exact.experiments.runner import Experiment
from hdg_exact.experiments.summary import PRICES, Estimate
from hdg_exact.experiments.sweep import (
    EXACT_GAMES,
    WORST,
    Sweep,
    promised,
    runs_any,
    setting_of,
    why_skipped,
)
from hdg_exact.games.wording.display import aligned
from hdg_exact.generators.families import LABELS

_COLUMNS = {
    "success": "success",
    "value": "objective",
    "welfare": "welfare",
    "size": "size",
    "diversity": "diversity",
    "share_of_optimum": "of optimum",
    "exists": "exists",
    "price_of_stability": "PoS",
    "price_of_anarchy": "PoA",
}


def describe_experiment(experiment: Experiment) -> str:
    """A table of means over all sizes, then what was left undecided and where the files are."""
    sweep, table = experiment.sweep, [["family", "method", "games", *_COLUMNS.values()]]
    for family in sweep.families:
        for method in sweep.methods:
            own = [e for e in experiment.estimates if (e.family, e.method) == (family, method)]
            if own:
                games = sum({e.class_sizes: e.games for e in reversed(own)}.values())
                cells = [_pooled([e for e in own if e.measure == name]) for name in _COLUMNS]
                table.append([LABELS.get(family, family), method, f"{games:,}", *cells])
    columns = [column for column in zip(*table, strict=True) if any(column[1:])]
    lines = aligned(list(zip(*columns, strict=True)))
    lines += ["", "Each mean covers all of a method's games, at all of its sizes."]
    counts_differ = not sweep.games <= sweep.exact_games <= max(sweep.games, EXACT_GAMES)
    if counts_differ and runs_any(sweep, exact_methods(sweep)):
        lines.append(
            f"The exact methods took {min(sweep.games, sweep.exact_games):,} of the games of each "
            f"family and size (--games {sweep.games}, --exact-games {sweep.exact_games})."
        )
    lines += _notes_on_measures(sweep, experiment.estimates)
    counted = {(e.family, e.class_sizes, e.method): e.games for e in reversed(experiment.estimates)}
    if sum(counted.values()) < experiment.rows:
        lines.append("A best- or worst- method leaves out the games with no stable partition.")
    skipped = ((m, why_skipped(m, setting_of(sweep, f, s))) for f, s, m in sweep.cells())
    lines += [f"{method} {why}." for method, why in dict.fromkeys(skipped) if why]
    if any(e.method == "bei" for e in experiment.estimates):
        lines.append("bei is a reconstruction of the BEI19 algorithm.")
    if experiment.undecided:
        lines.append(
            f"{experiment.undecided:,} row(s) are undecided, so some means are ranges. "
            "Run again with a longer --time-limit to retry the exact ones."
        )
    if experiment.errors:
        lines.append(f'{experiment.errors:,} of them failed; see "message" in rows.csv.')
    folder = printable(str(experiment.files[0].parent))
    lines.append(f"{experiment.rows:,} rows, {experiment.new_rows:,} of them new, in {folder}")
    return "\n".join(lines)


def _notes_on_measures(sweep: Sweep, estimates: Sequence[Estimate]) -> Iterator[str]:
    measures = {e.measure for e in estimates}
    compared = (promised(sweep, e.method) for e in estimates if e.measure == "share_of_optimum")
    for notion in dict.fromkeys(compared):
        yield f'To compare with best-{notion} on the same games, read "of optimum".'
    if measures & set(PRICES.values()):
        yield "The price of stability (PoS) or anarchy (PoA) is best-any over that line's method."
    if "best-any" not in sweep.methods and any(m.startswith(WORST) for m in sweep.methods):
        yield "For the price of anarchy, add the method best-any."
    if "value" in measures:
        yield f"The objective is {sweep.maximize}; shares of the optimum and prices are about it."
    if any(e.measure == "success" and e.at_most < 1 for e in estimates):
        yield "A heuristic's other means leave out the games on which it gave up."
    if sweep.functions.keys() - set(sweep.methods):
        yield "Shares and prices leave out a family and size at which a value is negative."


def _pooled(estimates: list[Estimate]) -> str:
    if not estimates:
        return ""
    games = sum(e.games for e in estimates)
    least = fsum(e.at_least * e.games for e in estimates) / games
    most = fsum(e.at_most * e.games for e in estimates) / games
    return f"{least:.3f} to {most:.3f}" if any(e.undecided for e in estimates) else f"{least:.3f}"

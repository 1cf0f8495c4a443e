"""A finished experiment in words."""

from math import fsum

from hdg_exact.errors import printable
from hdg_exact.experiments.plan import exact_methods
from hdg_exact.experiments.runner import Experiment
from hdg_exact.experiments.summary import Estimate
from hdg_exact.experiments.sweep import EXACT_GAMES, runs_any, setting_of, why_skipped
from hdg_exact.games.display import aligned
from hdg_exact.generators.families import LABELS

_COLUMNS = {
    "welfare": "welfare",
    "size": "size",
    "diversity": "diversity",
    "share_of_optimum": "of optimum",
    "exists": "exists",
}


def describe_experiment(experiment: Experiment) -> str:
    """A table of means over all sizes, then what was left undecided and where the files are."""
    sweep, table = experiment.sweep, [["family", "method", "games", *_COLUMNS.values()]]
    for family in sweep.families:
        for method in sweep.methods:
            own = [e for e in experiment.estimates if (e.family, e.method) == (family, method)]
            if own:
                games = sum(e.games for e in own if e.measure == own[0].measure)
                cells = [_pooled([e for e in own if e.measure == name]) for name in _COLUMNS]
                table.append([LABELS[family], method, f"{games:,}", *cells])
    columns = [column for column in zip(*table, strict=True) if any(column[1:])]
    lines = aligned(list(zip(*columns, strict=True)))
    lines += ["", "Each mean covers all of a method's games, at all of its sizes."]
    counts_differ = not sweep.games <= sweep.exact_games <= max(sweep.games, EXACT_GAMES)
    if counts_differ and runs_any(sweep, exact_methods(sweep)):
        lines.append(
            f"The exact methods took {min(sweep.games, sweep.exact_games):,} of the games of each "
            f"family and size (--games {sweep.games}, --exact-games {sweep.exact_games})."
        )
    if any(e.measure == "share_of_optimum" for e in experiment.estimates):
        lines.append('To compare with best-individual on the same games, read "of optimum".')
    counted = {(e.family, e.class_sizes, e.method): e.games for e in reversed(experiment.estimates)}
    if sum(counted.values()) < experiment.rows:
        lines.append("A best-... method leaves out the games that have no stable partition.")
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


def _pooled(estimates: list[Estimate]) -> str:
    if not estimates:
        return ""
    games = sum(e.games for e in estimates)
    least = fsum(e.at_least * e.games for e in estimates) / games
    most = fsum(e.at_most * e.games for e in estimates) / games
    return f"{least:.3f} to {most:.3f}" if any(e.undecided for e in estimates) else f"{least:.3f}"

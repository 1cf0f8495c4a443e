"""Strong branching: try some splits of a node, and take the one that lowers both bounds most."""

from dataclasses import dataclass

from hdg_exact.certificates.checker import Node, Shape
from hdg_exact.certificates.relaxation import Estimate, Estimator

_TRIALS = 8  # splits that are tried at a node
_NOISE = 0.001  # a usage just above a total counts as that total
_TRACE = 0.01  # added to a distance, so that whole usages differ in promise too
_FRACTIONAL = 0.05  # the least distance from a total that is worth a first trial
_SIZE_EXPONENT = 3  # how much large ratios are preferred for a first trial
_LEAST_FALL = 0.02  # of the gap, so that one side still counts if the other does not fall
_MEMORY = 0.7  # the part of a pseudo-cost that one more trial leaves


@dataclass(frozen=True)
class Split:
    """The first child keeps the ratio's totals from `least` up. To get into it, the mean solution
    must use the ratio more by `up`. To get into the second, it must use it less by `down`."""

    ratio: Shape
    least: int
    up: float
    down: float


class StrongBranching:
    """A split's *pseudo-costs* are how far its trials have lowered the two bounds, for each unit
    of `up` and of `down`. They say which splits to try again."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self._costs: dict[tuple[Shape, int], tuple[float, float]] = {}

    def choose(self, node: Node, estimate: Estimate) -> tuple[Split, Estimate, Estimate]:
        """The split of a narrowed node with an open total, and the estimates of its children."""
        splits = sorted(_splits(node, estimate), key=self._promise, reverse=True)
        relaxed, trials = self._estimator.relax(node), []
        for split in splits[:_TRIALS]:
            high, low = relaxed.try_split(split.ratio, split.least, estimate)
            if high.is_below_target and low.is_below_target:
                return split, high, low
            up, down = _fall(estimate, high), _fall(estimate, low)
            self._learn(split, up, down)
            trials.append((up * down, (split, high, low)))
        return max(trials, key=lambda trial: trial[0])[1]

    def _promise(self, split: Split) -> tuple[int, float]:
        """A fractional split that was never tried comes first, and a whole one last."""
        if costs := self._costs.get((split.ratio, split.least)):
            return 1, costs[0] * (split.up + _TRACE) * costs[1] * (split.down + _TRACE)
        distance = min(split.up, split.down)
        rank = 2 if distance > _FRACTIONAL else 0
        return rank, (distance + _NOISE) * sum(split.ratio) ** _SIZE_EXPONENT

    def _learn(self, split: Split, up: float, down: float) -> None:
        up, down = up / (split.up + _FRACTIONAL), down / (split.down + _FRACTIONAL)
        old_up, old_down = self._costs.get((split.ratio, split.least), (up, down))
        self._costs[split.ratio, split.least] = (
            _MEMORY * old_up + (1 - _MEMORY) * up,
            _MEMORY * old_down + (1 - _MEMORY) * down,
        )


def _fall(parent: Estimate, child: Estimate) -> float:
    """How far the bound falls. Below the target, lower is no better."""
    return max(0, parent.excess - max(0, child.excess)) + _LEAST_FALL * parent.excess


def _splits(node: Node, estimate: Estimate) -> list[Split]:
    """For each ratio with several totals, the split at its usage."""
    splits = []
    for ratio, (_, totals) in node.further.items():
        if len(totals) > 1:
            used = estimate.usage[ratio]
            at = next((i for i, total in enumerate(totals) if i and total > used - _NOISE), -1)
            up, down = max(0, totals[at] - used), max(0, used - totals[at - 1])
            splits.append(Split(ratio, totals[at], up, down))
    return splits

"""Every partition of a small game, and the deviations between them, from the oracle."""

from itertools import count

from tests.oracle import Oracle, all_partitions


def frozen(partition):
    return tuple(sorted(tuple(sorted(group)) for group in partition))


def after(partition, agent, target):
    rest = [set(group) - {agent} for group in partition if set(group) != set(target)]
    return frozen([*filter(None, rest), {*target, agent}])


class FullGraph:
    """`distance` has the steps to a stable partition. Those in `finite` reach no cycle."""

    def __init__(self, game, stability):
        self.game, self.oracle = game, Oracle(game, stability)
        self.successors = {
            p: {after(p, *move) for move in self.oracle.moves(p)}
            for p in map(frozen, all_partitions(game.n))
        }
        self.distance = self._grown(lambda onward, known: not onward or onward & known)
        self.finite = set(self._grown(lambda onward, known: onward <= known))

    def _grown(self, belongs):
        rounds = {}
        for number in count():
            known = set(rounds)
            rounds |= {
                p: number
                for p, onward in self.successors.items()
                if p not in known and belongs(onward, known)
            }
            if len(rounds) == len(known):
                break
        return rounds

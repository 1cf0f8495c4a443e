"""What a certificate claims, and the evidence that it holds."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

from hdg_exact.formats.game_json import to_document
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.games.question import Objective
from hdg_exact.games.rules import Rules

# What a proof rules out: any stable partition, one with fewer deviators, or one past the bound.
NONE, FEWER, BETTER = PROOFS = ("none", "fewer", "better")


@dataclass(frozen=True)
class Proof:
    """A formula in DIMACS, and its refutation in DRAT."""

    encoding: str
    cnf: str
    drat: str

    def files(self, name: str) -> dict[str, str]:
        return {f"{name}.cnf": self.cnf, f"{name}.drat": self.drat}


@dataclass(frozen=True)
class Tree:
    """The steps of a branch and bound, as `docs/proof-format.md` defines them."""

    steps: str
    encoding: ClassVar[str] = "tree/1"

    def files(self, name: str) -> dict[str, str]:
        return {f"{name}.tree": self.steps}


@dataclass(frozen=True)
class Certificate:
    """Without a partition, the claim is that none exists. `value` and `bound` are as in `Result`,
    and `deviators` is how many agents would move."""

    game_hash: str
    rules: Rules
    objective: Objective | None = None
    partition: NamedPartition | None = None
    deviators: int = 0
    value: Fraction | None = None
    bound: Fraction | None = None
    prices: Mapping[str, Fraction] | None = None
    proofs: Mapping[str, Proof | Tree] = field(default_factory=dict)

    @property
    def status(self) -> str:
        if self.partition is None:
            return "none"
        has_fewest = not self.deviators or FEWER in self.proofs
        return "optimal" if self.objective and has_fewest and self.bound == self.value else "found"


def game_hash(game: Game) -> str:
    """The same for every file that holds these agents in this order, whatever its title."""
    document = to_document(game)
    content = {key: document.get(key) for key in ("model", "classes", "agents")}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"

"""The path and the cycle of `convergence` as LaTeX."""

from collections.abc import Iterator

from hdg_exact.algorithms.convergence import Convergence
from hdg_exact.formats.latex import escaped
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import NamedPartition
from hdg_exact.reports.convergence import Witness, verdicts, witnesses
from hdg_exact.reports.markup import LATEX
from hdg_exact.reports.text import describe_deviation, separator


def sequences_as_latex(answer: Convergence) -> str:
    """Paragraphs and not a table, so that a long sequence breaks across pages."""
    blocks = [[LATEX.paragraph(" ".join(verdicts(answer)))]]
    blocks += [list(_sequence(answer.game, witness)) for witness in witnesses(answer)]
    if answer.message:
        blocks.append([LATEX.paragraph(f"Note: {escaped(answer.message)}")])
    return LATEX.document(blocks) + "\n"


def _sequence(game: Game, witness: Witness) -> Iterator[str]:
    heading, partitions, moves, entry = witness
    yield LATEX.paragraph(LATEX.bold(f"{heading}."))
    for step, partition in enumerate(partitions):
        mover = moves[step].agent if step < len(moves) else None
        again = f" (as in {entry})" if mover is None and entry is not None else ""
        yield LATEX.paragraph(f"{step}.~{_groups(game, partition, mover)}{again}", hanging=True)
        if mover is not None:
            yield LATEX.paragraph(escaped(describe_deviation(game, moves[step])), 2)


def _groups(game: Game, partition: NamedPartition, mover: str | None) -> str:
    def shown(name: str) -> str:
        return LATEX.bold(LATEX.name(name)) if name == mover else LATEX.name(name)

    mark = separator(game.names)
    return " ".join(rf"$\{{${mark.join(map(shown, group))}$\}}$" for group in partition)

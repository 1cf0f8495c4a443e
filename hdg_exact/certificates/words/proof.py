"""`proof_in_words`: why no stable partition exists, as a case analysis for a paper."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from hdg_exact.certificates.checker import Node, Rejected, Table, replay
from hdg_exact.certificates.follow_up import contradiction, follow_up, question_of
from hdg_exact.certificates.trees import agents_in, claim_of, within_limits
from hdg_exact.certificates.verdict import Verdict
from hdg_exact.certificates.verification import verify
from hdg_exact.certificates.words.deduction import acceptable, refutation
from hdg_exact.certificates.words.facts import CASES, lines_of
from hdg_exact.certificates.words.outline import Outline, tree_steps
from hdg_exact.certificates.words.sentences import Writer
from hdg_exact.clock import OutOfTime, deadline_after
from hdg_exact.errors import InputError, SolverError, TooLargeError, printable, quoted
from hdg_exact.formats.files import PathLike, check_output, suffix_of, write_text
from hdg_exact.formats.latex import warn_of_letters
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.limits import EXTRA_SECONDS, READABLE_CASES
from hdg_exact.reports.markup import LATEX, PLAIN

WORDS_SUFFIXES = (".txt", ".tex")


@dataclass(frozen=True)
class WordedProof:
    """A proof that no stable partition exists. `print` it, or `save` it.

    Attributes:
        cases: How many numbered cases it has, counting those within others.
        readable: Whether they are at most 50.
        text: The proof as plain text.
        latex: The same as LaTeX for the body of a document. It needs no package.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1)])
        >>> hdg.proof_in_words(hdg.solve(game)).readable
        True
    """

    cases: int
    readable: bool
    text: str
    latex: str

    __repr__ = short_repr

    def __str__(self) -> str:
        return self.text

    def save(self, path: PathLike) -> None:
        """Write a .txt or .tex file. An `InputWarning` names letters that pdfLaTeX cannot set.

        Args:
            path: The file.

        Raises:
            InputError: The name has another ending, or the file cannot be written.

        Examples:
            >>> import hdg_exact as hdg
            >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1)])
            >>> hdg.proof_in_words(hdg.solve(game)).save("proof.tex")
        """
        check_output(path, WORDS_SUFFIXES)
        if suffix_of(path) == ".tex":
            warn_of_letters(self.latex)
        write_text(path, f"{self.latex if suffix_of(path) == '.tex' else self.text}\n")


def proof_in_words(
    source: Result | Game, certificate: PathLike | None = None, *, time_limit: float | None = None
) -> WordedProof:
    """Prove by numbered cases, with the agents' names, that no stable partition exists.

    A search looks for a tree with few cases, and the stand-alone checker accepts it before it is
    put in words. Nash and individual stability are covered, with any size limits.

    Args:
        source: A result with the status "none", or else the game of the `certificate`.
        certificate: A folder that certifies "none" for the game. It is verified first.
        time_limit: Seconds, after which the shortest proof so far is returned; by default a minute.

    Returns:
        A `WordedProof`.

    Raises:
        InputError: The answer is not "none", the certificate is not valid, or the question has
            another notion or rule.
        TooLargeError: No proof of at most 2,000 cases was found in time.
        WrongAnswerError: A stable partition was found after all.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2), hdg.Agent("b", peak=1)])
        >>> print(hdg.proof_in_words(hdg.solve(game)))
        Claim. No Nash-stable partition exists.
        ...
    """
    deadline = deadline_after(time_limit)
    if isinstance(source, Game) and certificate is not None:
        verdict = verify(source, certificate, time_limit=time_limit)
        return proof_of_verdict(source, verdict, deadline)
    if not isinstance(source, Result) or certificate is not None:
        raise InputError("expected the Result of solve(), or a game and its certificate's folder")
    question = question_of(source)
    _require_none(source.status)
    return _proof_of(question, deadline)


def proof_of_verdict(game: Game, verdict: Verdict, deadline: float | None) -> WordedProof:
    """The proof for what a certificate has been verified to claim."""
    if not verdict.valid:
        raise InputError(f"the certificate is not valid: {printable(verdict.message)}")
    _require_none(verdict.status)
    rules = Rules.of(str(verdict.stability), verdict.min_size, verdict.max_size)
    return _proof_of(Question(game, rules), deadline)


def require_wordable(rules: Rules) -> None:
    if rules.notion.name not in ("nash", "individual"):
        raise InputError(
            "only Nash and individual stability have a proof in words, and not "
            f"{quoted(rules.notion.name)}"
        )


def _require_none(status: str | None) -> None:
    if status != "none":
        raise InputError(f'only "none" has a proof in words, and this answer is "{status}"')


def _proof_of(question: Question, deadline: float | None) -> WordedProof:
    require_wordable(question.rules)
    found: list[WordedProof] = []
    with suppress(OutOfTime):
        follow_up(_proofs, question, deadline or deadline_after(EXTRA_SECONDS), found.append)
    if not found:
        raise TooLargeError("time ran out before a proof was in words; give a longer time limit")
    return min(found, key=lambda proof: (proof.cases, len(proof.text)))


def _proofs(question: Question) -> Iterator[WordedProof]:
    from hdg_exact.certificates.prover import Wanted
    from hdg_exact.certificates.words.shortening import outlines

    try:
        with within_limits():
            root = Node(Table(claim_of(question, None)))
        for outline in outlines(root, question.game.type_of):
            yield _worded(question, root, outline)
    except Wanted as wanted:
        raise contradiction(question, wanted.partition) from None


def _worded(question: Question, root: Node, outline: Outline) -> WordedProof:
    try:
        replay(root.table.claim, tree_steps(root, outline))
    except Rejected as fault:
        raise SolverError(f"the proof failed its own check: {fault}") from None
    lines = list(lines_of(refutation(root, outline, question.game.type_of)))
    accepting = {s: tuple(agents_in(root.table, who)) for s, who in acceptable(root).items()}
    text, latex = (Writer(question, markup).proof(accepting, lines) for markup in (PLAIN, LATEX))
    cases = sum(line.statement.rule in CASES for line in lines)
    return WordedProof(cases, cases <= READABLE_CASES, text, latex)

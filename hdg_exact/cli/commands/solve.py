"""`hdg-exact solve`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import click

from hdg_exact.certificates import WrongAnswerError, certify, explain, proof_in_words
from hdg_exact.certificates.making import PROOF_KINDS, ProofKind
from hdg_exact.certificates.storage import check_certificate_path
from hdg_exact.certificates.trees import require_tree
from hdg_exact.certificates.words.proof import require_wordable
from hdg_exact.cli import group_tables, options, words
from hdg_exact.cli.caveats import show_caveats
from hdg_exact.cli.output import (
    ANSWERED,
    STOPPED,
    complain,
    for_each_file,
    reply,
    show_warning,
    wants_json,
)
from hdg_exact.cli.progress import progress_line
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.clock import now
from hdg_exact.errors import HdgError, place, printable
from hdg_exact.formats.files import check_output
from hdg_exact.formats.loading import GROUPS_SUFFIXES, save_groups
from hdg_exact.formats.result_json import to_reply
from hdg_exact.games.question import Question, objective_of
from hdg_exact.games.result import Result
from hdg_exact.games.rules import RULE_KEYS, Extensions, Rules, require_expressed
from hdg_exact.reports.caveats import caveats_of_result
from hdg_exact.reports.text import describe_result
from hdg_exact.solving.solve import Interrupted, solve


@options.command("solve", short_help="Decide whether a stable partition exists, or find the best.")
@options.games
@options.rules
@options.keep("Change the groups in this file as little as possible, and say who moves.")
@options.maximize
@options.minimize
@options.backend
@options.encoding
@options.time_limit
@options.solver_threads
@options.seed
@click.option(
    "-v",
    "--verbose",
    is_flag=True,
    help="Show on standard error what runs, and how the value and the bound move.",
)
@click.option("-o", "--output", metavar="FILE", help="Save the groups as .csv, .xlsx or .json.")
@click.option(
    "--certificate",
    metavar="PATH",
    help="Write a checked certificate into this folder; see verify.",
)
@click.option(
    "--proof",
    type=click.Choice(PROOF_KINDS),
    help="The kind of proof in the certificate; by default a tree where one suits the question.",
)
@click.option(
    "--explain",
    "with_reasons",
    is_flag=True,
    help="If none exists, name a few agents who conflict.",
)
@words.option
@group_tables.options
@reads_games
def command(
    games: tuple[str, ...],
    time_limit: float | None,
    output: str | None,
    certificate: str | None,
    proof: ProofKind | None,
    with_reasons: bool,
    words_path: str | None,
    keep: str | None,
    read: Reader,
    **settings: Any,
) -> None:
    """Decide whether a stable partition exists, or find the best one.

    \b
    Examples:
      hdg-exact solve game.json
      hdg-exact solve game.json --explain --certificate proof
      hdg-exact solve game.json --stability is --maximize welfare --time-limit 60
      hdg-exact solve class.csv --min-size 3 --max-size 5 --minimize deviators -o groups.csv
      hdg-exact solve class.csv --groups 6 --apart Ana Ben --keep groups.csv -o week2.csv
      hdg-exact solve class.csv --groups 6 --maximize balance --never-alone Gender:F
    """
    if output is not None and len(games) > 1:
        raise click.UsageError("-o takes the groups of one game")
    if certificate is not None and len(games) > 1:
        raise click.UsageError("--certificate takes one game")
    if words_path is not None and len(games) > 1:
        raise click.UsageError("--words takes one game")
    if proof is not None and certificate is None:
        raise click.UsageError("--proof needs --certificate")

    def answer(path: str) -> int:
        if output is not None:
            check_output(output, GROUPS_SUFFIXES, [path, *(settings["avoid"] or ())])
        if certificate is not None:
            check_certificate_path(certificate)
        words.check_path(words_path, path)
        extras = _Extras(path, time_limit)
        game = read(path)
        earlier = group_tables.kept_groups(game, keep, output)
        asked = group_tables.with_avoided(game, settings)
        wants_reasons = with_reasons or words_path is not None
        if certificate is not None or wants_reasons:  # refuse before the search, not after it
            with place(path):
                rules = Rules.of(**{key: asked[key] for key in RULE_KEYS}).among(game)
                keeping: Extensions = {"keep": "--keep"} if earlier else {}
                # Only a certificate is about the objective too.
                goal = objective_of(asked["maximize"], asked["minimize"]) if certificate else None
                used = Question(game, rules, goal).extensions | keeping
                asking = "--explain" if with_reasons else "--words"
                require_expressed(used, "--certificate" if certificate else asking)
                if words_path:
                    require_wordable(rules)
                if proof == "tree":
                    require_tree(rules, settings["minimize"] == "deviators")
        try:
            with place(path), progress_line() as progress:
                result = solve(
                    game,
                    keep=earlier,
                    time_limit=extras.seconds_left,
                    progress=None if settings["verbose"] else progress,
                    **asked,
                )
        except Interrupted as interrupt:
            extras.hand_over(interrupt.result, output)
            raise
        # The answer waits for these, since either may show that it is wrong.
        try:
            if certificate is not None:
                extras.add_certificate(result, certificate, proof or "auto")
            if with_reasons:
                extras.add_explanation(result)
            if words_path:
                extras.add_words(result, words_path)
        except KeyboardInterrupt:
            extras.hand_over(result, output)
            raise
        return extras.hand_over(result, output)

    for_each_file(games, answer)


@contextmanager
def _passing_note(doing: str) -> Iterator[None]:
    """On a terminal, say what the answer is waiting for."""
    is_shown = sys.stderr.isatty()
    if is_shown:
        click.echo(f"{doing}; Ctrl-C prints the answer at once", nl=False, err=True)
    try:
        yield
    finally:
        if is_shown:
            click.echo("\r\033[K", nl=False, err=True)


@dataclass
class _Extras:
    """What goes with one game's answer. A failure in any of it must not lose the answer."""

    path: str
    time_limit: float | None
    start: float = field(default_factory=now)
    fields: dict[str, object] = field(default_factory=dict)
    paragraphs: list[str] = field(default_factory=list)
    failures: list[HdgError] = field(default_factory=list)

    @property
    def seconds_left(self) -> float | None:
        if self.time_limit is None:
            return None
        return max(self.time_limit - (now() - self.start), 0.0)

    def add_certificate(self, result: Result, folder: str, proof: ProofKind) -> None:
        self.fields["certificate"] = None
        if result.status == "unknown":
            self.paragraphs.append("There is no answer to certify.")
            return
        with self._trying("no certificate was written"), _passing_note("Certifying the answer"):
            verdict = certify(result, folder, proof=proof, time_limit=self.seconds_left)
            self.fields["certificate"] = {"path": folder, **asdict(verdict)}
            self.paragraphs.append(printable(f"Certified in {folder}: {verdict.message}"))

    def add_explanation(self, result: Result) -> None:
        self.fields["explanation"] = None
        if result.status == "none":
            with self._trying("there is no explanation"), _passing_note("Looking for a conflict"):
                explanation = explain(result, time_limit=self.seconds_left)
                self.fields["explanation"] = asdict(explanation)
                self.paragraphs.append(explanation.text)

    def add_words(self, result: Result, path: str) -> None:
        self.fields["words"] = None
        if result.status != "none":
            self.paragraphs.append('No proof in words was written, since the answer is not "none".')
            return
        with self._trying("there is no proof in words"), _passing_note("Looking for a short proof"):
            proof = proof_in_words(result, time_limit=self.seconds_left)
            self.fields["words"], paragraph = words.deliver(proof, path)
            self.paragraphs.append(paragraph)

    @contextmanager
    def _trying(self, loss: str) -> Iterator[None]:
        try:
            yield
        except WrongAnswerError:
            raise
        except HdgError as error:
            self.failures.append(type(error)(f"{loss}: {error}"))

    def hand_over(self, result: Result, output: str | None) -> int:
        """Print and save the answer, and return the exit code."""
        try:
            self._print(result)
        finally:  # the groups are wanted even if nobody reads on
            if output:
                self._save(result, output)
        for failure in self.failures:
            complain(failure)
        codes = [failure.exit_code for failure in self.failures]
        return max(codes, default=ANSWERED if result.is_complete else STOPPED)

    def _print(self, result: Result) -> None:
        fields = {**to_reply(result, self.path), **self.fields}
        reply(fields, lambda: "\n\n".join([describe_result(result), *self.paragraphs]))
        caveats = caveats_of_result(result)
        if caveats and self.paragraphs and not wants_json():
            click.echo()
        show_caveats(caveats)

    def _save(self, result: Result, output: str) -> None:
        if result.partition is None:
            fate = "still holds what it held before" if Path(output).exists() else "was not written"
            show_warning(f"there are no groups to save, so {output} {fate}")
            return
        with self._trying("the groups were not saved"):
            save_groups(result, output, source=self.path, always_record=True)

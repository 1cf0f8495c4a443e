"""`hdg-exact crosscheck`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import click

from hdg_exact.cli import options, verdicts
from hdg_exact.cli.output import SOLVER_FAILED
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.cli.verdicts import Verdict
from hdg_exact.errors import InputError, place
from hdg_exact.formats.game_json import to_document
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.rules import NOTIONS
from hdg_exact.reports.text import plural
from hdg_exact.validation import METHODS, Comparison, crosscheck, random_games, shrink_disagreement
from hdg_exact.validation.compared_methods import Method
from hdg_exact.validation.comparison import Answer
from hdg_exact.validation.crosschecks import chosen_methods, question_as_options, questions

FORMAT = "hdg-crosscheck/1"


@options.command("crosscheck")
@click.argument("games", nargs=-1, metavar="[GAME]...")
@options.number("--random", "Check N random games, of all models and kinds of preference.")
@options.number("--max-agents", "In a random game.", most=100, default=6)
@click.option(
    "--stability",
    multiple=True,
    default=("nash", "individual"),
    show_default=True,
    metavar="NOTION",
    help=f"One of {', '.join(name for name in NOTIONS if name != 'pareto')}. May be repeated.",
)
@options.maximize
@options.minimize
@click.option("--exists-only", is_flag=True, help="Do not also ask for the highest welfare.")
@options.min_size
@options.max_size
@click.option(
    "--method",
    "names",
    multiple=True,
    metavar="NAME",
    help=f"Compare only these, out of {', '.join(METHODS)}. Half a name, such as sat or shapes, "
    "stands for all that have it. May be repeated.",
)
@options.seconds("--time-limit", "For each method and question.", default=30)
@options.seed
@verdicts.save_to
@verdicts.shrink_time
@reads_games
def command(
    games: tuple[str, ...],
    read: Reader,
    random: int | None,
    max_agents: int,
    exists_only: bool,
    names: tuple[str, ...],
    time_limit: float,
    seed: int,
    save_to: str,
    shrink_time: float,
    **asked: Any,
) -> None:
    """Compare every algorithm, encoding and back end that applies.

    Each is asked whether a stable partition exists, and for one with the highest welfare. A
    disagreement is shrunk and saved. A method that is stopped leaves the game undecided.

    \b
    Examples:
      hdg-exact crosscheck game.json
      hdg-exact crosscheck --random 200 --seed 1
      hdg-exact crosscheck --random 50 --stability core --min-size 2
      hdg-exact crosscheck large.json --exists-only --method auto --method shapes
    """
    if not (games or random):
        raise click.UsageError("give games or --random N")
    if asked["maximize"] or asked["minimize"]:
        if exists_only:
            raise click.UsageError("--exists-only does not go with --maximize or --minimize")
    elif not exists_only:
        asked["maximize"] = "welfare"
    suits = partial(_suits, questions(**asked))
    run = _Run(asked, chosen_methods(names or None), time_limit, save_to, shrink_time)

    def cases() -> Iterator[tuple[str, Callable[[], Verdict]]]:
        for path in games:
            yield path, partial(run.judge_file, read, path)
        drawn = random_games(random or 0, max_agents=max_agents, seed=seed, where=suits)
        for number, game in enumerate(drawn, start=1):
            yield f"random {number}", partial(run.judge, game)

    blank, words = {"agree": None, "format": FORMAT}, ("agreed on", "disagreed on")
    verdicts.report_each(cases(), noun="game", blank=blank, words=words)


def _suits(asked: list[dict[str, Any]], game: Game) -> bool:
    try:
        for question in asked:
            Question.of(game, **question)
    except InputError:
        return False
    return True


@dataclass
class _Run:
    asked: Mapping[str, Any]
    methods: Mapping[str, Method]
    time_limit: float
    save_to: str
    shrink_time: float
    shrunk: set[tuple[str, ...]] = field(default_factory=set)

    def judge_file(self, read: Reader, path: str) -> Verdict:
        self.shrunk.clear()  # among random games, only the first of each conflict is shrunk
        game = read(path)
        with place(path):
            return self.judge(game)

    def judge(self, game: Game) -> Verdict:
        found = crosscheck(game, **self.asked, methods=self.methods, time_limit=self.time_limit)
        answers = [answer for comparison in found.comparisons for answer in comparison.answers]
        decided = [answer.method for answer in answers if answer.is_decided]
        word = {True: "agree", False: "DISAGREE", None: "undecided"}[found.agree]
        lines = [
            f"{word} ({game.model}, {plural(game.n, 'agent')}; "
            f"{plural(len(decided), 'answer')} from {plural(len(set(decided)), 'method')})"
        ]
        if sharing := dict.fromkeys(a.method for a in answers if a.is_decided and a.shares_pruning):
            lines[0] += f"; sharing the engine's pruning: {', '.join(sharing)}"
        reply = {
            "agree": found.agree,
            "model": game.model,
            "agents": game.n,
            "questions": [self._report(comparison, lines) for comparison in found.comparisons],
            "format": FORMAT,
        }
        conflicts = sum(len(comparison.conflicts) for comparison in found.comparisons)
        only_crashes = 0 < conflicts == sum(answer.status == "failed" for answer in answers)
        return Verdict(found.agree, lines, reply, SOLVER_FAILED if only_crashes else None)

    def _report(self, comparison: Comparison, lines: list[str]) -> dict[str, object]:
        notes, smallest = [conflict.message for conflict in comparison.conflicts], None
        notes += [
            f"{answer.method} was stopped: {answer.message or 'it ran out of time'}"
            for answer in comparison.answers
            if answer.is_undecided
        ]
        if not notes and comparison.agree is None:
            notes.append("fewer than two methods apply")
        if comparison.conflicts and comparison.conflicts[0].methods not in self.shrunk:
            self.shrunk.add(comparison.conflicts[0].methods)
            smallest = self._shrink(comparison, notes)
        if notes:
            lines += [question_as_options(comparison.question), *(f"  {note}" for note in notes)]
        return {
            **comparison.question,
            "agree": comparison.agree,
            "conflicts": [conflict.message for conflict in comparison.conflicts],
            "answers": list(map(_answer_reply, comparison.answers)),
            "counterexample": smallest,
        }

    def _shrink(self, comparison: Comparison, notes: list[str]) -> dict[str, object]:
        found = shrink_disagreement(
            comparison, methods=self.methods, time_limit=self.time_limit, seconds=self.shrink_time
        )
        game, folder = found.comparison.game, verdicts.saved(found.save, self.save_to)
        heading = "Minimal game" if found.is_minimal else "Smallest game found"
        notes.append(f"{heading}: {plural(game.n, 'agent')}" + f", in {folder}" * bool(folder))
        return {"game": to_document(game), "minimal": found.is_minimal, "saved": folder}


def _answer_reply(answer: Answer) -> dict[str, object]:
    result = answer.result
    return {
        "method": answer.method,
        "status": answer.status,
        "welfare": result and result.welfare,
        "value": result and result.value,
        "bound": result and result.bound,
        "exact": result and result.exact,
        "shares_pruning": answer.shares_pruning,
        "message": answer.message,
        "seconds": round(answer.seconds, 4),
    }

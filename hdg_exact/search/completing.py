"""`complete`: a search whose one case is a template."""

from dataclasses import replace

from hdg_exact.backends.drat import refute
from hdg_exact.clock import OutOfTime, deadline_after, now
from hdg_exact.errors import InputError, SolverError, TooLargeError, quoted, warn
from hdg_exact.formats.files import PathLike, make_folder
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules, Stability
from hdg_exact.games.values import format_value
from hdg_exact.processes.executor import Executor
from hdg_exact.search.case import DomainName, domain_for
from hdg_exact.search.checkpoint import Checkpoint
from hdg_exact.search.formula import Formula
from hdg_exact.search.orders import order_of
from hdg_exact.search.result import Completion, Status
from hdg_exact.search.running import Run, compile_search, confirmed
from hdg_exact.search.template import Template
from hdg_exact.search.template_case import TemplateCase, levels_in


def complete(
    template: Template,
    stability: Stability = "nash",
    *,
    domain: DomainName = "strict",
    min_size: int | None = None,
    max_size: int | None = None,
    time_limit: float | None = None,
    proofs: PathLike | None = None,
) -> Completion:
    """Choose the free agents' preferences so that no partition is stable, or prove it impossible.

    A found game is checked against the template and confirmed by `solve`, and a "none" by a checked
    DRAT proof. If the domain has no preference that fits some agent, "none" is true but empty, and
    comes with an `InputWarning`.

    Args:
        template: The partial game.
        stability: Any notion that `solve` takes.
        domain: The preferences that the free agents may get, as for a `GameClass`.
        min_size, max_size: Limits on the size of a group.
        time_limit: In seconds. Confirming a found game is not counted, and is not stopped.
        proofs: A folder in which to keep the proof.

    Returns:
        The completed game, or that there is none.

    Raises:
        InputError: An argument cannot be used.
        SolverError: A proof or a found game did not pass its check.

    Examples:
        >>> from hdg_exact import Agent
        >>> from hdg_exact.search import FreeAgent, Template, complete
        >>> template = Template("anonymous", None, [Agent("a", peak=1), FreeAgent("b")])
        >>> complete(template, "nash").game.preference("b")
        [[2], [1]]
        >>> complete(template, "individual").status
        'none'
    """
    if not isinstance(template, Template):
        raise InputError('expected a template, like Template.load("template.json")')
    rules = Rules.of(stability, min_size, max_size)
    rules.require_room_for(template.n)
    case = TemplateCase.of(template, domain_for(template._outline.model, domain), rules)
    compile_search(workers=1)
    started = now()
    deadline = deadline_after(time_limit, started)
    folder = None if proofs is None else make_folder(proofs)
    run = Run(Checkpoint(None, {}), False, deadline, folder, width=1, progress=None)
    status: Status = "unknown"
    example = game = message = None
    try:
        with Executor(1, None) as executor:
            example = run.decide([case], executor)
        status = "found" if example else "none"
    except OutOfTime:
        message = "the time limit was reached"
    except TooLargeError as error:
        message = str(error)
    if example:
        game = confirmed(*example)
        _require_fit(case, game)
    elif status == "none":
        if not run.states[case].refined:  # not even one guess was made
            _warn_of_misfits(case)
        _warn_of_foreign_values(case)
    return Completion(
        status=status,
        template=template,
        domain=domain,
        stability=rules.notion.name,
        min_size=rules.keywords()["min_size"],
        max_size=rules.max_size,
        game=game,
        cases=run.summaries(),
        seconds=now() - started,
        message=message,
    )


def _require_fit(case: TemplateCase, game: Game) -> None:
    """Read the finished game against the template's own lists, and not against the clauses."""
    for found, (entry, bounds) in zip(game.entries, case.template._entries, strict=True):
        if bounds is None:
            fits = found == entry
        else:
            values = case.values[entry.cls]
            levels = levels_in(game, found, values)
            level = dict(zip(values, levels, strict=True))
            asked = bounds.comparisons(values, game.alone(entry.cls))
            fits = (
                replace(found, preference=entry.preference) == entry
                and case.allows(entry.cls, levels)
                and all(level[better] > level[worse] for better, worse in asked)
            )
        if not fits:
            raise SolverError(f"in the found game, {quoted(entry.name)} does not fit the template")


def _warn_of_misfits(case: TemplateCase) -> None:
    for (entry, _), known in zip(case.entries, case.known, strict=True):
        formula = Formula()
        order_of(formula, case, entry.cls, known)
        if refute(formula.clauses) is not None:
            warn(
                f"agent {quoted(entry.name)}: no {case.domain.name} preference fits her, "
                "so the template has no completion at all"
            )


def _warn_of_foreign_values(case: TemplateCase) -> None:
    """With two levels or a symmetric peak, the place of a value that an agent never has bears on
    those that she has. It adds nothing if she refuses the farthest of her own anyway."""
    if not (case.domain.dichotomous or case.domain.symmetric):
        return
    for entry, bounds in case.entries:
        if bounds is None or bounds.may_accept is None:
            continue
        values, foreign = case.values[entry.cls], case.foreign_values(entry.cls)
        farthest = [value for value in values if value not in foreign][-1]
        omitted = [value for value in values if value in foreign - bounds.may_accept]
        if omitted and farthest in bounds.may_accept:
            warn(
                f'agent {quoted(entry.name)}: "may_accept" leaves out '
                f"{format_value(omitted[0], case.model)}, which she can never have. That may rule "
                f"out some {case.domain.name} preferences; add it to allow them"
            )

"""A request to solve, checked and settled. It has no backend yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gpusched.errors import InputError
from gpusched.model.frozen_prefix import with_frozen_prefix
from gpusched.model.objectives import TIE_BREAK, tie_break_named
from gpusched.model.problem import Problem, make_problem
from gpusched.model.replanning.progress import Now, Progress, progress_at
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.shop import Shop, with_room
from gpusched.model.start import GivenOrder, Start, match_start, objective_of, then_of
from gpusched.model.variant import Capability
from gpusched.search import small_shops
from gpusched.search.method import Method, choose_method
from gpusched.search.parameters import PARAMETERS, Settings, number, read_seed, whole
from gpusched.search.presets import require_suitable
from gpusched.search.run import Run
from gpusched.variants.uncertain.problems import uncertain_problem
from gpusched.variants.uncertain.uncertainty import Uncertainty, choose_uncertainty

DEFAULT_TIME_LIMIT = 10.0

_SECONDS = number("a positive number of seconds", lambda seconds: seconds > 0)


@dataclass(frozen=True, eq=False)
class Task:
    shop: Shop
    problem: Problem  # what the search sees
    method: Method
    preset: str | None
    settings: Settings
    decoder: object
    time_limit: float | None
    iterations: int | None
    seed: int
    uncertainty: Uncertainty | None
    given: Settings  # the parameters that the caller set
    start: Start | None = None  # with a remainder, in the terms of that
    remainder: Remainder | None = None  # with `now`: it has the search's jobs, and makes the whole schedule
    kept: int = 0  # how many jobs `keep` holds

    @property
    def then(self) -> str | None:
        """What breaks the objective's ties."""
        return TIE_BREAK if self.problem.makespan_bits else None

    @property
    def progress(self) -> Progress | None:
        return self.remainder.progress if self.remainder else None

    @property
    def objectives(self) -> list[str]:
        """Their names, as `Problem.parts` gives their values."""
        return [self.method.objective, *filter(None, [self.then])]

    @property
    def is_small(self) -> bool:
        """Whether NumPy tries to settle it first, so that it may need no backend."""
        return self.method.algorithm.name == "auto" and small_shops.is_small(self.problem, self.start)

    @property
    def on_host(self) -> bool:
        """Whether the search runs on the host, whatever the backend."""
        if self.is_small:
            return True
        own_solver = self.method.algorithm.name == "auto" and not (self.start and self.start.kept)
        return self.method.algorithm.on_host or (own_solver and self.problem.can(Capability.HOST_SOLVER))

    def run_algorithm(self, run: Run) -> None:
        """Under a time limit, and with no preset, a default size first grows to fill the run's hardware."""
        algorithm, sized = self.method.algorithm, run.timed and self.preset is None
        changes = algorithm.filling(run.backend, self.settings, self.given) if sized else {}
        run.chosen |= changes
        algorithm.search(run, **self.settings | changes)


def prepare(
    shop: Shop,
    objective: str | None = None,
    *,
    then: str | None = None,
    algorithm: str | None = None,
    preset: str | None = None,
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: GivenOrder | None = None,
    keep: int = 0,
    now: Now | Progress | None = None,
    uncertainty: str | None = None,
    **sampling: object,
) -> Task:
    """The keywords are those of `gpusched.solve`. `now` may also be the progress of another task."""
    if objective is None and preset is None:
        objective, then = objective_of(start), then_of(start) if then is None else then
    method = choose_method(objective, algorithm, preset)
    if preset is not None:
        require_suitable(preset, shop, uncertainty)
    seed = read_seed(seed)
    parameters = PARAMETERS.checked("The parameters", parameters)
    decoder = parameters.pop("decoder", method.defaults.get("decoder"))
    model = method.uncertainty if uncertainty is None else uncertainty
    then = tie_break_named(then, method.objective)
    shop = with_room(shop, method.objective, model, then)
    progress = now if now is None or isinstance(now, Progress) else progress_at(now, shop, start)
    shop = progress.shop if progress else shop
    problem = make_problem(shop, method.objective, decoder)
    uncertain = choose_uncertainty(shop, method.objective, uncertainty=model, **sampling)
    if uncertain is not None:
        problem = uncertain_problem(shop, method.objective, uncertain, seed)
    if then:
        problem = problem.then_makespan()

    defaults = method.defaults
    if time_limit is not None:
        time_limit = _SECONDS.checked("The time limit", time_limit)
    if iterations is not None:
        iterations = whole(0, 10**18).checked("The number of iterations", iterations)
    if time_limit is None and iterations is None:
        iterations = method.iterations(problem) if callable(method.iterations) else method.iterations
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else None
        defaults = {**defaults, **method.limits}
    settings = method.algorithm.settings(problem, parameters, defaults)

    keep = whole(0, 10**9).checked("The number of jobs to keep", keep)
    if keep and start is None:
        raise InputError("There is no start whose first jobs could be kept: give --start with --keep.")
    matched = None if start is None else match_start(shop, start, keep, has_now=progress is not None)
    kept, remainder = matched.kept if matched else 0, None
    if kept and not problem.can(Capability.FROZEN_PREFIX):
        problem.variant.require(
            Capability.KEEPS_ORDER, f"The option --keep cannot be honoured in {problem.variant.kind}."
        )
    if progress:
        remainder = problem.variant.remainder(progress, problem)
        problem, matched = remainder.problem(problem), matched and remainder.start_for(matched)
    budget = time_limit, iterations
    task = Task(shop, problem, method, preset, settings, decoder, *budget, seed, uncertain, parameters)
    return starting_from(replace(task, remainder=remainder, kept=kept), matched)


def portable(task: Task) -> dict[str, Any]:
    """For another process: the task's fields, with the names of its method, since that cannot be pickled."""
    method = task.method
    names = method.objective, None if task.preset else method.algorithm.name, task.preset
    return vars(task) | {"method": names}


def restored(fields: dict[str, Any]) -> Task:
    """The task that `portable` gave these fields for."""
    return replace(Task(**fields), method=choose_method(*fields["method"]))


def starting_from(task: Task, start: Start | None) -> Task:
    """The task, which has no start yet, with this one."""
    problem = _keeping(task, start) if start and start.kept else task.problem
    return replace(task, problem=problem, start=start)


def _keeping(task: Task, start: Start) -> Problem:
    problem = task.problem
    if problem.can(Capability.FROZEN_PREFIX):
        return with_frozen_prefix(problem, start)
    if task.method.algorithm.name != "auto":
        option = "--now once a job has begun" if task.remainder else "--keep"
        raise InputError(f"With {problem.variant.description}, only the auto algorithm can honour {option}.")
    return problem

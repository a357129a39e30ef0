"""A comparison as Markdown, which also reads well as plain text, and as rows for CSV."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from statistics import fmean
from textwrap import fill

from gpusched.model.numbers.units import exact_text
from gpusched.model.results.comparison import Analysis, ComparedRun, Standing, exact_value, size_classes
from gpusched.report.text import visible
from gpusched.support.wording import counted, listed

MEASURES = {"gap": "gap", "benchmark_rdi": "benchmark RDI", "rdi": "RDI"}
_WIDTH = 100
_MARKUP = re.compile(r"[\\`*\[\]<>|~&$!#]|(?<![^\W_])_|_(?![^\W_])")


def markdown(analysis: Analysis, title: str, facts: Sequence[str]) -> str:
    """`facts` are sentences on how the runs were made."""
    blocks = [f"# {title}", "\n".join(f"- {_literal(fact)}" for fact in facts)]
    if standings := analysis.standings:
        blocks += _gaps(analysis)
        blocks += _benchmark_rdis(analysis)
        blocks += [
            "## Relative deviation index (RDI)",
            _paragraph(
                "RDI = 100 (value - best) / (worst - best), or 0 where the two are equal. A shop's best is "
                "the lowest of its best-known value and all its runs here, and its worst is the highest of "
                "those runs. shops.csv lists both. An RDI changes with the methods that are compared."
            ),
            _by_size(analysis.methods, standings, lambda standing: standing.rdi),
            "## Mean seconds for a run, less compilation",
            _by_size(analysis.methods, standings, lambda standing: standing.seconds),
        ]
        blocks += _tests(analysis)
    return "\n\n".join(blocks) + "\n"


def reference_words(standings: Sequence[Standing]) -> str:
    """What the gaps are gaps to."""
    known = {standing.best_known is not None for standing in standings}
    return "best known or found" if len(known) > 1 else "best known" if True in known else "best found"


def _gaps(analysis: Analysis) -> Iterator[str]:
    standings = analysis.standings
    yield f"## Mean gap to {reference_words(standings)}, in percent"
    notes = []
    if unknown := [standing.shop for standing in standings if standing.best_known is None]:
        notes.append(f"No best-known value is on record for {listed(unknown)}: the best run here stands in.")
    if zero := [standing.shop for standing in standings if standing.gap is None]:
        notes.append(f"Left out, because a run missed a best value of 0: {listed(zero)}.")
    if notes:
        yield _paragraph(" ".join(notes))
    if others := [standing for standing in standings if standing.gap]:
        yield _by_size(analysis.methods, others, lambda standing: standing.gap or {})


def _benchmark_rdis(analysis: Analysis) -> Iterator[str]:
    if standings := [standing for standing in analysis.standings if standing.benchmark_rdi]:
        yield "## Benchmark RDI"
        yield _paragraph(
            "100 (value - best known) / (worst known - best known), on the shops whose benchmark publishes a "
            "worst value. It does not depend on the other methods, and is negative below the best known."
        )
        yield _by_size(analysis.methods, standings, lambda standing: standing.benchmark_rdi or {})


def _by_size(
    methods: Sequence[str],
    standings: Sequence[Standing],
    figures: Callable[[Standing], Mapping[str, Fraction | float]],
) -> str:
    rows = [
        [
            size,
            str(len(members)),
            *(f"{fmean(figures(standings[k])[method] for k in members):z.2f}" for method in methods),
        ]
        for size, members in size_classes([standing.size for standing in standings]).items()
    ]
    return _table(["Size", "Shops", *methods], rows, names=1)


def _tests(analysis: Analysis) -> Iterator[str]:
    if not analysis.tests:
        return
    measure = MEASURES[analysis.measure]
    yield f"## Paired tests on the {measure}, over {counted(len(analysis.standings), 'shop')}"
    yield _paragraph(
        f"A shop counts once, with its mean {measure} over the seeds. Wins and a negative difference favour "
        "the first method. The p-values are two-sided, and not corrected for the number of pairs. A dash "
        "means no test: t needs differences that vary, and Wilcoxon one that is not 0."
    )
    rows = [
        [
            test.first,
            test.second,
            *map(str, (test.wins, test.ties, test.losses)),
            f"{test.mean_difference:z.2f}",
            *(
                "-" if chance is None else f"{chance:#.2g}"
                for chance in (test.t_chance, test.wilcoxon_chance)
            ),
        ]
        for test in analysis.tests
    ]
    yield _table(["First", "Second", "Wins", "Ties", "Losses", "Difference", "p, t", "p, Wilcoxon"], rows, 2)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], names: int) -> str:
    """The first `names` columns are aligned left, and the others right."""
    cells = [[_literal(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * (width - 1) + ("-" if k < names else ":") for k, width in enumerate(widths)])
    padded = (
        (cell.ljust(widths[k]) if k < names else cell.rjust(widths[k]) for k, cell in enumerate(row))
        for row in cells
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def _paragraph(text: str) -> str:
    return fill(_literal(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _literal(text: str) -> str:
    """So that no name becomes markup."""
    return _MARKUP.sub(r"\\\g<0>", visible(text))


def run_rows(runs: Sequence[ComparedRun]) -> Iterator[Sequence[object]]:
    plain = ("uncertain_value", "best_known", "optimal", "iterations", "evaluations", "backend", "threads")
    yield ["instance", "method", "seed", "value", "seconds", *plain]
    for run in runs:
        figures = [_exact(exact_value(run)), round(run.seconds, 6)]
        yield [run.instance, run.method, run.seed, *figures, *(getattr(run, name) for name in plain)]


def shop_rows(analysis: Analysis) -> Iterator[Sequence[object]]:
    yield [
        "instance",
        "jobs",
        "machines",
        "best_known",
        "best",
        "worst",
        "method",
        "gap_percent",
        "rdi",
        "seconds",
        "worst_known",
        "benchmark_rdi",
    ]
    for each in analysis.standings:
        for method in analysis.methods:
            gap, rdi, seconds, benchmark_rdi = (
                round(float(figures[method]), 6) if figures else None
                for figures in (each.gap, each.rdi, each.seconds, each.benchmark_rdi)
            )
            yield [
                each.shop,
                *each.size,
                each.best_known,
                _exact(each.best),
                _exact(each.worst),
                method,
                gap,
                rdi,
                seconds,
                each.worst_known,
                benchmark_rdi,
            ]


def _exact(value: Fraction) -> Decimal:
    """As a number, so that a writer does not take it for a name."""
    return Decimal(exact_text(value, 0))

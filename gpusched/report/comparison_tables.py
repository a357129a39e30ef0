"""A comparison of methods as Markdown, which also reads well as plain text, and as rows for CSV."""

import re
from collections.abc import Iterator, Sequence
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
    if analysis.standings:
        blocks += _gaps(analysis)
        blocks += _benchmark_rdis(analysis)
        blocks += [
            "## Relative deviation index (RDI)",
            _paragraph(
                "RDI = 100 (value - best) / (worst - best), or 0 where the two are equal. A shop's best is "
                "the lowest of its best-known value and all its runs here, and its worst is the highest of "
                "those runs. shops.csv lists both. An RDI changes with the methods that are compared."
            ),
            _by_size(analysis, "rdi"),
            "## Mean seconds for a run, less compilation",
            _by_size(analysis, "seconds"),
        ]
        blocks += _tests(analysis)
    return "\n\n".join(blocks) + "\n"


def gap_reference(standings: Sequence[Standing]) -> str:
    """The values that gaps are measured from, in words."""
    known = {standing.best_known is not None for standing in standings}
    return "best known or found" if len(known) > 1 else "best known" if True in known else "best found"


def _gaps(analysis: Analysis) -> Iterator[str]:
    standings = analysis.standings
    yield f"## Mean gap to {gap_reference(standings)}, in percent"
    notes = []
    if unknown := [standing.shop for standing in standings if standing.best_known is None]:
        notes.append(f"No best-known value is on record for {listed(unknown)}: the best run here stands in.")
    if zero := [standing.shop for standing in standings if standing.gap is None]:
        notes.append(f"Left out, because a run missed a best value of 0: {listed(zero)}.")
    if notes:
        yield _paragraph(" ".join(notes))
    if len(zero) < len(standings):
        yield _by_size(analysis, "gap")


def _benchmark_rdis(analysis: Analysis) -> Iterator[str]:
    if any(standing.benchmark_rdi for standing in analysis.standings):
        yield "## Benchmark RDI"
        yield _paragraph(
            "100 (value - best known) / (worst known - best known), on the shops whose benchmark publishes a "
            "worst value. It does not depend on the other methods, and is negative below the best known."
        )
        yield _by_size(analysis, "benchmark_rdi")


def _by_size(analysis: Analysis, measure: str) -> str:
    """A table of each method's mean for each size of shop, over the shops that have the measure."""
    shops, rows = [standing for standing in analysis.standings if getattr(standing, measure)], []
    for size, members in size_classes([shop.size for shop in shops]).items():
        means = (fmean(getattr(shops[k], measure)[method] for k in members) for method in analysis.methods)
        rows.append([size, str(len(members)), *(f"{mean:z.2f}" for mean in means)])
    return _table(["Size", "Shops", *analysis.methods], rows, names=1)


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
    rows = []
    for first, second, wins, ties, losses, difference, *p_values in analysis.tests:
        p_texts = ("-" if p is None else f"{p:#.2g}" for p in p_values)
        rows.append([first, second, str(wins), str(ties), str(losses), f"{difference:z.2f}", *p_texts])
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
    """The text with a backslash before whatever Markdown would read as markup."""
    return _MARKUP.sub(r"\\\g<0>", visible(text))


def run_rows(runs: Sequence[ComparedRun]) -> Iterator[Sequence[object]]:
    plain = ("uncertain_value", "best_known", "optimal", "iterations", "evaluations", "backend", "threads")
    yield ["instance", "method", "seed", "value", "seconds", *plain]
    for run in runs:
        figures = [_exact(exact_value(run)), round(run.seconds, 6)]
        yield [run.instance, run.method, run.seed, *figures, *(getattr(run, name) for name in plain)]


def shop_rows(analysis: Analysis) -> Iterator[Sequence[object]]:
    """Headings, and then a row for each shop and method."""
    about_shop = ["instance", "jobs", "machines", "best_known", "best", "worst"]
    yield [*about_shop, "method", "gap_percent", "rdi", "seconds", "worst_known", "benchmark_rdi"]
    for each in analysis.standings:
        shop = [each.shop, *each.size, each.best_known, _exact(each.best), _exact(each.worst)]
        for method in analysis.methods:
            gap, rdi, seconds, benchmark_rdi = (
                round(float(figures[method]), 6) if figures else None
                for figures in (each.gap, each.rdi, each.seconds, each.benchmark_rdi)
            )
            yield [*shop, method, gap, rdi, seconds, each.worst_known, benchmark_rdi]


def _exact(value: Fraction) -> Decimal:
    """Every digit, but not as text, which the CSV writer would escape if it began with a minus sign."""
    return Decimal(exact_text(value, 0))

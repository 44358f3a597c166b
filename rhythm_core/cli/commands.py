"""analyze, inspect, compare, compare-periods, replay and methods."""

import os
from pathlib import Path
from typing import Any

import click
import pandas as pd
from rich.console import Console
from rich.progress import Progress

from .. import advice, selection
from ..comparison.rhythms import compare as compare_groups
from ..errors import InputError, Question
from ..export import project_file, provenance, tables
from ..export.replay import replay as replay_project
from ..methods import METHODS, lookup
from ..preparation.steps import STEPS, describe_step
from ..project import Project
from ..reading import summary
from . import arguments


class Commands(click.Group):
    """Prints what the user can put right, and exits with 2."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            _say(f"Error: {error}")
            ctx.exit(2)


def _say(text: str) -> None:
    click.echo(text, err=True)


def _check_targets(inputs: list[str | None], *targets: str | None) -> None:
    """Fail before the work, and never write over an input."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for target in filter(None, targets):
        if os.path.realpath(target) in taken:
            raise InputError(f"'{target}' is already an input or an output. Choose another name.")
        if not Path(target).parent.is_dir() or Path(target).is_dir():
            raise InputError(f"Cannot write '{target}': name a file in a folder that exists.")
        taken.add(os.path.realpath(target))


def _write(path: str, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror}.") from None


def _emit(table: pd.DataFrame, out: str | None, sheets: dict[str, pd.DataFrame]) -> None:
    if out is None:
        click.echo(tables.to_csv(table), nl=False)
    else:
        _write(
            out, tables.to_excel(sheets) if out.lower().endswith(".xlsx") else tables.to_csv(table)
        )


def _introduce(project: Project) -> None:
    data = project.data()
    _say(f"Read {summary.sentence(project.reading(), data)}")
    for warning in [*summary.cautions(project.reading()), *project.doubts(), *project.warnings()]:
        _say(f"Warning: {warning}")


def _run(project: Project) -> None:
    data, settings = project.prepared(), project.settings
    for name, options in settings.methods.items():
        if obstacle := advice.obstacle(data, lookup(name), project.period, options):
            raise InputError(obstacle)
    console = Console(stderr=True)
    for name, options in settings.methods.items():
        method = lookup(name)
        if (seconds := advice.seconds(data, method, project.period, options)) > 10:
            _say(f"{method.title} will take {advice.duration(seconds)}.")
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(method.title, total=1)
            result = project.run(name, lambda share: bar.update(task, completed=share))  # noqa: B023
        _say(selection.counts(result, settings.fdr).dropna(axis=1).round(2).to_string(index=False))


@click.command()
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME[:OPTION=VALUE,…]",
    help=arguments.method_help(),
)
@arguments.period_flag
@arguments.seed_flag
@arguments.fdr_flag
@arguments.out_flag
@click.option("--report", metavar="FILE", help="Also write an HTML report.")
@click.option("--project", "saved", metavar="FILE", help="Also write a project file.")
@arguments.data_flags
def analyze(
    file: str,
    methods: tuple[str, ...],
    period: str,
    seed: int,
    fdr: float,
    out: str | None,
    report: str | None,
    saved: str | None,
    **flags: Any,
) -> None:
    """Test FILE for rhythms. Without --method, the recommended one runs."""
    _check_targets([file, flags["samples"]], out, report, saved)
    chosen = arguments.methods_of(methods)
    project = arguments.project_of(
        file, flags, period=arguments.period_of(period), seed=seed, fdr=fdr, methods=chosen
    )
    _introduce(project)
    if not chosen:
        advised = advice.recommend(project.prepared(), project.period)
        project.settings.methods = advised.methods
        if (
            click.get_current_context().get_parameter_source("period")
            == click.core.ParameterSource.DEFAULT
        ):
            project.settings.period = advised.period
        _say(f"Running {', '.join(advised.methods)}. {advised.reason}")
    _run(project)
    _emit(
        tables.results_table(project.results.values()),
        out,
        tables.all_tables(project) if out else {},
    )
    if report:
        from ..export.report import report as build  # Matplotlib is slow to import

        _write(report, build(project))
    if saved:
        _write(saved, project_file.save(project))


@click.command()
@arguments.period_flag
@arguments.data_flags
def inspect(file: str, period: str, **flags: Any) -> None:
    """Show how FILE is read, what to watch out for, and which methods suit it."""
    project = arguments.project_of(file, flags, period=arguments.period_of(period))
    reading = project.reading()
    try:
        read = project.data()
    except Question:
        click.echo("\n".join([summary.sentence(reading, None), *summary.notes(reading)]))
        raise
    data = project.prepared()
    lines = [summary.sentence(reading, read), *summary.notes(reading)]
    lines += [f"Prepared: {describe_step(step)}." for step in data.steps]
    lines += [f"Warning: {warning}" for warning in [*project.doubts(), *project.warnings()]]
    corner = pd.DataFrame(data.values[:5, :6], data.ids[:5], [f"{t:.5g} h" for t in data.times[:6]])
    advised = advice.recommend(data, project.period)
    lines += [
        "",
        corner.to_string(),
        "",
        f"Recommended: {', '.join(advised.methods)}. {advised.reason}",
    ]
    lines += [
        f"{method.name} cannot run: {why}."
        for method in METHODS.values()
        if (why := advice.reason(data, method, project.period, {}))
    ]
    click.echo("\n".join(lines))


def _pair_arguments(command: arguments.Command) -> arguments.Command:
    return click.argument("a", required=False)(click.argument("b", required=False)(command))


@click.command()
@arguments.period_flag
@arguments.seed_flag
@arguments.fdr_flag
@arguments.out_flag
@arguments.data_flags
@_pair_arguments
def compare(
    file: str,
    a: str | None,
    b: str | None,
    period: str,
    seed: int,
    fdr: float,
    out: str | None,
    **flags: Any,
) -> None:
    """Test each series for a change of rhythm from sample group A to B (by default, all pairs)."""
    _check_targets([file, flags["samples"]], out)
    project = arguments.project_of(
        file, flags, period=arguments.period_of(period), seed=seed, fdr=fdr
    )
    _introduce(project)
    found = compare_groups(project.prepared(), a, b, project.settings.period, seed, fdr=fdr)
    _say(found.table.value_counts(["group_a", "group_b", "verdict"], sort=False).to_string())
    table = tables.annotated(found.table, found.data)
    _emit(table, out, {"comparison": table, "settings": provenance.settings_table(project)})


@click.command("compare-periods")
@click.option(
    "--method",
    default="sr",
    show_default=True,
    metavar="NAME[:OPTION=VALUE,…]",
    help="The period estimator.",
)
@click.option(
    "--test",
    default="t0",
    show_default=True,
    metavar="t0|t1|t2",
    help="Welch's test, or Costa's bootstrap tests.",
)
@arguments.period_flag
@arguments.seed_flag
@arguments.out_flag
@arguments.data_flags
@_pair_arguments
def compare_periods(
    file: str,
    a: str | None,
    b: str | None,
    method: str,
    test: str,
    period: str,
    seed: int,
    out: str | None,
    **flags: Any,
) -> None:
    """Test groups of traces A and B (by default, all pairs) for different periods and phases."""
    _check_targets([file, flags["samples"]], out)
    chosen = arguments.methods_of([method])
    asked = {"method": next(iter(chosen)), "a": a, "b": b, "test": test}
    project = arguments.project_of(
        file,
        flags,
        period=arguments.period_of(period),
        seed=seed,
        methods=chosen,
        period_test=asked,
    )
    _introduce(project)
    _run(project)
    sheets = tables.all_tables(project)
    _emit(sheets["period tests"], out, sheets)


@click.command()
@click.argument("file")
def replay(file: str) -> None:
    """Recompute a project FILE. Exits with 0 if the results agree with the saved ones, else 1."""
    try:
        saved = project_file.load(Path(file).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot open '{file}': {error.strerror}.") from None
    agree = True
    for name, differences in replay_project(saved):
        click.echo(
            f"{name}: "
            + (f"results differ: {'; '.join(differences)}" if differences else "results agree")
        )
        agree &= not differences
    click.get_current_context().exit(0 if agree else 1)


@click.command()
def methods() -> None:
    """List the methods and the preparation steps, with their options."""
    entries = [(f"--method {name}", method.use, method.options) for name, method in METHODS.items()]
    entries += [(f"--prepare {name}", step.help, step.options) for name, step in STEPS.items()]
    for flag, about, options in entries:
        click.echo(f"{flag}\n{click.wrap_text(about, 96, '    ', '    ')}")
        for option in options:
            click.echo(f"    {option.name}: {option.accepts} (default: {option.default})")


COMMANDS = (analyze, inspect, compare, compare_periods, replay, methods)

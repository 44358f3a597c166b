"""The subcommands."""

from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from rich.console import Console
from rich.progress import Progress

from ..analysis import advice, selection
from ..comparison.rhythms import SUBJECTS
from ..comparison.rhythms import compare as compare_groups
from ..errors import InputError, Question
from ..export import html_report, project_file, provenance, tables
from ..export.replay import likely_cause
from ..export.replay import replay as replay_project
from ..export.saved import load_file
from ..methods import METHODS, lookup
from ..preparation.steps import STEPS, describe_step
from ..project import decisions
from ..project.project import Project
from ..reading import summary
from ..simulation.examples import EXAMPLES, example
from . import arguments
from .output import check_targets, emit, say, write


class Commands(click.Group):
    """Prints what the user can put right, and exits with 2."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            say(f"Error: {error}")
            ctx.exit(2)


def _plan_lines(project: Project, planned: bool) -> list[str]:
    lines = [
        f"Reading: {made.text} (Undo: --{made.keyword.replace('_', '-')} {made.undo})"
        for made in decisions.adjustments(project)
    ]
    for name, reason in decisions.in_force(project).items():
        undo = f" (Undo: --without {name})" if name in decisions.undoable(project) else ""
        lines.append(f"Plan: {reason}{undo}")
    for doubt in decisions.questions(project) if planned else []:
        answers = "; or ".join(map(arguments.flags_of, doubt.answers))
        lines.append(f"Question: {doubt.text} (Answer: {answers})")
    return lines


def _introduce(project: Project, planned: bool = False) -> None:
    say(f"Read {summary.sentence(project.reading(), project.data())}")
    for line in filter(None, [summary.joined(project.data()), *_plan_lines(project, planned)]):
        say(line)
    for warning in [*summary.cautions(project.reading()), *project.doubts(), *project.warnings()]:
        say(f"Warning: {warning}")


def _run(project: Project) -> None:
    data, settings = project.prepared(), project.settings
    for name, options in settings.methods.items():
        if obstacle := advice.obstacle(
            data, lookup(name), project.period, options, project.terms_for(name)
        ):
            raise InputError(obstacle)
    console = Console(stderr=True)
    for name, options in settings.methods.items():
        method = lookup(name)
        if (seconds := advice.seconds(data, method, project.period, options)) > 10:
            say(f"{method.title} will take {advice.duration(seconds)}.")
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(method.title, total=1)
            result = project.run(name, lambda share: bar.update(task, completed=share))  # noqa: B023
        say(selection.counts(result, settings.fdr).dropna(axis=1).round(2).to_string(index=False))
        for note in selection.checks(result, np.arange(len(result.table)), settings.fdr):
            say(f"Warning: {note}")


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
@arguments.term_flags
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
    """Test FILE for rhythms. Without --method, the recommended plan runs, preparation included."""
    check_targets(arguments.inputs(file, flags), out, report, saved)
    chosen = arguments.methods_of(methods)
    project = arguments.project_of(
        file, flags, period=arguments.period_of(period), seed=seed, fdr=fdr, methods=chosen
    )
    if not chosen:
        decisions.adopt(project)
    _introduce(project, planned=not chosen)
    _run(project)
    emit(
        tables.results_table(project.results.values()),
        out,
        tables.all_tables(project) if out else {},
    )
    if report:
        write(report, html_report(project))
    if saved:
        write(saved, project_file.save(project))


@click.command()
@arguments.period_flag
@arguments.term_flags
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
    decisions.adopt(project)
    lines += [
        "",
        corner.to_string(),
        "",
        f"Recommended: {', '.join(project.settings.methods)}.",
        *_plan_lines(project, planned=True),
    ]
    lines += [
        f"{method.name} cannot run: {why}."
        for method in METHODS.values()
        if (why := advice.reason(data, method, arguments.period_of(period), {}))
    ]
    click.echo("\n".join(lines))


def _pair_arguments(command: arguments.Command) -> arguments.Command:
    return click.argument("a", required=False)(click.argument("b", required=False)(command))


@click.command()
@arguments.period_flag
@arguments.seed_flag
@arguments.fdr_flag
@arguments.out_flag
@arguments.term_flags
@click.option(
    "--subjects", type=click.Choice(SUBJECTS.choices), default=SUBJECTS.default, help=SUBJECTS.help
)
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
    subjects: str,
    **flags: Any,
) -> None:
    """Test each series for a change of rhythm from sample group A to B (by default, all pairs).

    The data are prepared and modelled as the plan of `analyze` would.
    """
    check_targets(arguments.inputs(file, flags), out)
    project = arguments.project_of(
        file, flags, period=arguments.period_of(period), seed=seed, fdr=fdr
    )
    decisions.adopt(project, methods=False)
    _introduce(project, planned=True)
    terms = project.terms().keywords
    found = compare_groups(
        project.prepared(), a, b, project.settings.period, seed, fdr=fdr, subjects=subjects, **terms
    )
    say(found.table.value_counts(["group_a", "group_b", "verdict"], sort=False).to_string())
    table = tables.annotated(found)
    emit(table, out, {"comparison": table, "settings": provenance.settings_table(project)})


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
    check_targets(arguments.inputs(file, flags), out)
    chosen = arguments.methods_of([method])
    asked = {"method": next(iter(chosen)), "a": a, "b": b, "test": test}
    project = arguments.project_of(
        file,
        flags,
        period=arguments.period_of(period),
        seed=seed,
        methods=chosen,
        analyses={"period tests": asked},
    )
    _introduce(project)
    _run(project)
    sheets = tables.all_tables(project)
    emit(sheets["period tests"], out, sheets)


@click.command()
@click.argument("file")
def replay(file: str) -> None:
    """Recompute a project FILE. Exits with 0 if the results agree with the saved ones, else 1."""
    saved, agree = load_file(file), True
    for name, differences in replay_project(saved):
        click.echo(
            f"{name}: "
            + (f"results differ: {'; '.join(differences)}" if differences else "results agree")
        )
        if differences and (cause := likely_cause(saved.results[name])):
            click.echo(cause)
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


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def examples(folder: Path) -> None:
    """Write the simulated example files into FOLDER (by default, this one)."""
    files = {folder / f"{name}.csv": example(name) for name in EXAMPLES}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        others = [path for path in files if path.exists() and path.read_bytes() != files[path]]
    except OSError as error:
        raise InputError(f"Cannot write into '{folder}': {error.strerror}.") from None
    if others:
        raise InputError(f"'{others[0]}' exists, and is not the example. Choose another folder.")
    for (path, content), about in zip(files.items(), EXAMPLES.values(), strict=True):
        write(str(path), content)
        say(f"{path}: simulated. {about.about}")


COMMANDS = (analyze, inspect, compare, compare_periods, replay, methods, examples)

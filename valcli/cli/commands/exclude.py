"""`valcli exclude`."""

from pathlib import Path
from typing import Annotated

import typer

from valcli.cli.options import Analytes, AsJson

_Names = list[str] | None


def exclude(
    spec: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study's spec.")],
    samples: Annotated[_Names, typer.Argument(metavar="SAMPLE", help="Names, or patterns with *.")] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="The cause found at the bench. Required.")] = "",
    day: Annotated[_Names, typer.Option("--day", metavar="DAY", help="Only on this day.")] = None,
    run: Annotated[_Names, typer.Option("--run", metavar="RUN", help="Only in this run.")] = None,
    level: Annotated[_Names, typer.Option("--level", metavar="LEVEL", help="Only this level.")] = None,
    replicate: Annotated[_Names, typer.Option(metavar="N", help="Only this replicate.")] = None,
    injection: Annotated[_Names, typer.Option(metavar="NAME", help="Only this data file.")] = None,
    analyte: Analytes = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change, and write nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Exclude injections from a study, with a reason.

    The exclusion is added to the spec, whose comments and layout stay, and you are shown what it changes. With no
    reason, or if a name matches nothing, the spec is untouched. Each option that chooses can be repeated.

    Example: valcli exclude study.yaml CAL3_2 --day 2 --reason "vial ran dry"
    """
    from valcli.cli.output import print_result
    from valcli.cli.paths import as_typed
    from valcli.cli.progress import Progress
    from valcli.reports.review.summaries import exclusion_blocks
    from valcli.review.exclude import exclude as add_exclusion

    with Progress() as progress:
        progress.step("Validating with and without the exclusion")
        added = add_exclusion(
            spec,
            samples or (),
            reason=reason,
            day=day or (),
            run=run or (),
            level=level or (),
            replicate=replicate or (),
            injection=injection or (),
            analytes=analyte or (),
            dry_run=dry_run,
        )
    print_result(added, exclusion_blocks(added, as_typed(spec)), as_json)


def register(app: typer.Typer) -> None:
    app.command()(exclude)

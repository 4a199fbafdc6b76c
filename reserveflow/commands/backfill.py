from typing import Annotated, Literal

import typer

from reserveflow import api
from reserveflow.options import HERE, Config, Files, MeasureOption, ProjectOption, measure_override

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_TOTALS = "SELECT sum(net_ultimate), sum(net_unpaid) FROM history.ledger WHERE run_id = ?"


def backfill(
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="The first valuation.")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help="The last valuation.")],
    files: Files = None,
    every: Annotated[
        Literal["month", "quarter", "year"], typer.Option(help="The time between valuations.")
    ] = "quarter",
    config: Config = None,
    measure: MeasureOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Review past dates in order, each as known at the time. Dates without data are passed over."""
    from reserveflow.console.terminal import progress, say, show_table
    from reserveflow.console.version_status import show_standing
    from reserving.core.amounts import amount, decimals_for

    with progress("Backfill"):
        outcomes = api.backfill(
            *(files or ()),
            first=first,
            last=last,
            months=_MONTHS[every],
            project=project,
            config=config,
            overrides=measure_override(measure),
        )
    done = {day: outcome for day, outcome in outcomes.items() if outcome}
    with api.connect(project) as database:
        totals = [database.execute(_TOTALS, [o.run_id]).fetchall()[0] for o in done.values()]
    decimals = decimals_for(ultimate for ultimate, _ in totals)
    rows = [
        [day, o.version, "published" if o.new else "unchanged", *(amount(v, decimals) for v in own)]
        for (day, o), own in zip(done.items(), totals, strict=True)
    ]
    show_table(["valuation_date", "version", "outcome", "ultimate", "unpaid"], rows)
    if missing := [day for day in outcomes if day not in done]:
        say(f"The data has nothing at {', '.join(missing)}.", "yellow")
    show_standing(project, max(done), done[max(done)].version)

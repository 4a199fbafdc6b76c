from reserveflow import api
from reserveflow.options import (
    HERE,
    AsOf,
    Config,
    Files,
    MeasureOption,
    ProjectOption,
    SelectionsOption,
    measure_override,
)


def run(
    files: Files = None,
    as_of: AsOf = None,
    config: Config = None,
    measure: MeasureOption = None,
    selections: SelectionsOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Review the data and publish a version for its valuation date."""
    from reserveflow.console.summary import show_outcome
    from reserveflow.console.terminal import progress

    overrides = measure_override(measure)
    if selections:
        from reserveflow.console.selections import for_run

        sheet = for_run(project, config, selections)
        overrides, as_of = overrides | sheet.overrides, as_of or sheet.valuation_date
    with progress("Review"):
        outcome = api.run(
            *(files or ()),
            project=project,
            as_of=as_of,
            config=config,
            overrides=overrides,
        )
    show_outcome(project, outcome)

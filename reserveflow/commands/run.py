from reserveflow import api
from reserveflow.options import (
    HERE,
    AsOf,
    Config,
    Files,
    MeasureOption,
    ProjectOption,
    measure_override,
)


def run(
    files: Files = None,
    as_of: AsOf = None,
    config: Config = None,
    measure: MeasureOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Review the data and publish a version for its valuation date."""
    from reserveflow.summary import show_outcome
    from reserveflow.terminal import progress

    with progress("Review"):
        outcome = api.run(
            *(files or ()),
            project=project,
            as_of=as_of,
            config=config,
            overrides=measure_override(measure),
        )
    show_outcome(project, outcome)

from reserveflow.options import (
    HERE,
    AsOf,
    Config,
    Files,
    FormatOption,
    MeasureOption,
    ProjectOption,
    measure_override,
)


def validate(
    files: Files = None,
    as_of: AsOf = None,
    config: Config = None,
    measure: MeasureOption = None,
    form: FormatOption = "table",
    project: ProjectOption = HERE,
) -> None:
    """Read and check the data, without running models or writing anything."""
    from reserveflow.console.validation import show_validation, validate_files
    from reserving.core.findings import refuse_if_critical

    overrides = measure_override(measure)
    staged = validate_files(project, files, as_of, config, overrides, shows_blocks=form == "table")
    show_validation(staged, form)
    refuse_if_critical(staged.findings)

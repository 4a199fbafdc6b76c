from reserveflow.options import HERE, FormatOption, ProjectOption
from warehouse.project import Project

_COLUMNS = ("run_id", "valuation_date", "version", "status", "started_at", "error")


def runs(form: FormatOption = "table", project: ProjectOption = HERE) -> None:
    """List the runs."""
    from reserveflow.rows import print_rows
    from warehouse.run_log import log_rows

    rows = log_rows(Project.at(project))["runs"]
    print_rows(_COLUMNS, [[row[name] for name in _COLUMNS] for row in rows], form)

"""The cookbook's queries. Those on the booked reserve need a project with a close."""

import re

import pandas as pd

from tests.paths import ROOT


def check_queries(cli, project, on_the_close):
    """Run one set of the queries. Each must give rows, and no column that is always NULL."""
    sections = (ROOT / "docs" / "cookbook.md").read_text(encoding="utf-8").split("\n## ")
    chosen = [text for text in sections if text.startswith("The booked reserve") == on_the_close]
    queries = re.findall(r"```sql\n(.*?)```", "".join(chosen), re.DOTALL)
    assert len(queries) >= 5
    for text in queries:
        rows = pd.DataFrame(cli("sql", text, format="json", project=project).json())
        assert len(rows) and rows.notna().any().all(), text

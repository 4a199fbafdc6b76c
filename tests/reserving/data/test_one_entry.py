"""A new measure or segment attribute is one entry, and versions that lack it still work."""

import json
import os
import shutil
import subprocess
import sys

from tests.helpers import PLAIN
from tests.paths import ROOT
from tests.reserving.reports.support import publish, small

ENTRIES = {
    "measures.py": (
        "    # New measures go last",
        '    Measure("reopened_count", "count", "Claims reopened.", is_money=False),\n',
    ),
    "attributes.py": (")\nATTRIBUTES =", '    Attribute("underwriter", "Who wrote it."),\n'),
}
SCRIPT = """
import json, sys
import reserveflow
from tasks.services.what_if import try_assumptions
from warehouse.database.refresh import refresh
from warehouse.store.comparison import compare_versions
from warehouse.store.project import Project
from warehouse.store.versions import all_versions

project = Project.existing(sys.argv[1])
with project.writing():
    refresh(project)
new = reserveflow.estimate(sys.argv[2])
trial = try_assumptions(project, [], None, None, {"tail": {"paid": 1.1}})
old = "SELECT count(*) AS cells, count(reopened_count) AS given FROM triangles"
print(json.dumps({
    "read": [new.triangles["reopened_count"].sum(), new.segments["underwriter"].tolist()],
    "old": reserveflow.sql(old, project=project.root).iloc[0].tolist(),
    "what_if": trial.tables["movements"]["amount"].sum(),
    "compared": compare_versions(project, *all_versions(project)).movements["amount"].sum(),
}))
"""


def test_a_later_release_with_one_more_of_each(tmp_path):
    project = publish(tmp_path / "project", small(), ("2003Q4", "2004Q4"), PLAIN)
    later = shutil.copytree(ROOT / "reserving", tmp_path / "later" / "reserving")
    for name, (before, entry) in ENTRIES.items():
        path = later / "data" / name
        assert before in path.read_text()
        path.write_text(path.read_text().replace(before, entry + before))
    data = tmp_path / "data.csv"
    small().assign(reopened_count=2, underwriter="North").to_csv(data, index=False)

    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, project.root, data],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        cwd=later.parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["read"] == [20, ["North"]]
    assert found["old"] == [6 + 10, 0]
    before = 170 + 170 * 170 / 150 + 120 * 320 / 210 * 170 / 150
    after = 175 + (185 + (175 + 130 * 495 / 330) * 355 / 320) * 175 / 170
    assert abs(found["what_if"] - 0.1 * after) < 1e-9
    assert abs(found["compared"] - (after - before)) < 1e-9

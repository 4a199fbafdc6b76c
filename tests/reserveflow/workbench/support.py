"""Projects that are published without Prefect, and a sitting that is asked as the page asks."""

import json

from reserveflow.workbench.server import Asked, answer, as_json
from reserveflow.workbench.sitting import Sitting
from reserving.studies.simulated_books import DEMO_LINES, simulate
from tasks.runtime.code import code_hash
from tasks.runtime.inputs import find_inputs
from tasks.runtime.replay import replay, stored_inputs
from warehouse.database.refresh import refresh
from warehouse.store import results
from warehouse.store.project import Project
from warehouse.store.versions import find_version


def pooled_book(names=("Motor", "Fleet", "Taxi")):
    """Simulated classes of one line, so that each is the others' peer. It ends at 2024."""
    lines = dict(zip((line.name for line in DEMO_LINES), names, strict=True))
    book = simulate(DEMO_LINES, first_year=2018, months=84, origin_months=12, step=12)
    return book.assign(segment=book["segment"].map(lines), line="motor")


def new_project(folder, data, config="", dates=(None,)):
    project = Project.at(folder)
    project.inbox.mkdir(parents=True)
    data.to_csv(project.inbox / "data.csv", index=False)
    project.config.write_text(config, encoding="utf-8")
    for day in dates:
        publish(project, day)
    return project


def publish(project, as_of=None, overrides=None):
    """Publish the inbox and reserveflow.toml as a run would, but for its checks and its report."""
    with project.writing():
        inputs = find_inputs(project, as_of=as_of, overrides=overrides)
        record = inputs.keep(project)
        day = stored_inputs(project, record, inputs.assumptions)[0].value.valuation_date
        record.valuation_date, record.code_hash = day.isoformat(), code_hash()
        record.prior_runs = results.choose_prior_runs(project, day)
        review, tables = replay(project, record)
        record.save(project)
        results.publish(project, record, record.run_id, tables, review["selection"])
        refresh(project)


class Page:
    """Asks a new sitting what the page would, without a server."""

    def __init__(self, project, segment=None):
        day = find_version(project, None).valuation_date
        self.sitting, self.segment = Sitting(project, day, project.config), segment

    def ask(self, action, **body):
        asked = Asked(**{"segment": self.segment, **body})
        return json.loads(as_json(answer(self.sitting, action, asked)))

    def edit(self, kind, value, segment=None, **place):
        self.segment = segment or self.segment
        edit = {"kind": kind, "segment": self.segment, "value": value, **place}
        return self.ask("edit", edits=[edit])["triangle"]

    def save(self, reason="Why not"):
        return self.ask("save", reason=reason, stamp=self.ask("preview")["stamp"])

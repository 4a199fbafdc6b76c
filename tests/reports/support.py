"""Publishing reviews without Prefect, and reading their packs."""

from reserving.assumptions.listing import listing
from reserving.results import Tables
from tests.helpers import review
from warehouse import results
from warehouse.database import refresh
from warehouse.editions import edition
from warehouse.packs import write_pack
from warehouse.project import Project
from warehouse.runs import RunRecord
from warehouse.versions import find_version


def publish(folder, data, dates=(None,), config=""):
    """Publish each date in turn. `config` is TOML for all, or a list with one for each."""
    project, prior, earlier = Project.at(folder), None, []
    configs = [config] * len(dates) if isinstance(config, str) else config
    with project.writing():
        for day, text in zip(dates, configs, strict=True):
            prior = review(data, text, day, prior)
            tables, stated = Tables(), prior.assumptions
            tables.extend(prior.tables())
            tables.add("assumptions", listing(stated))
            record = RunRecord([], stated.document, stated.name, None, prior_runs=earlier)
            record.valuation_date = prior["cells"].valuation_date.isoformat()
            record.save(project)
            results.publish(project, record, record.run_id, tables.collect(), prior["selection"])
            earlier = [record.run_id]
        refresh(project)
    return project


def pack_of(project, *patterns):
    with edition(project, find_version(project, None).run_id, patterns) as published:
        return write_pack(project, published)

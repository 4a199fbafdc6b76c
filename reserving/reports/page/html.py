"""The HTML report: one file, which asks nothing of any network."""

from __future__ import annotations

import base64
import functools
import hashlib
import json
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from reserving.assumptions.resolution import matches
from reserving.core.errors import ReserveFlowError
from reserving.core.findings import summarise
from reserving.core.periods import month_number
from reserving.reports.content import cash, disclosure, narrative, wording
from reserving.reports.content.figures import Figures
from reserving.reports.page.details import chunks, columns_json, pack, packed_details

_HERE = Path(__file__).parent
_SCRIPTS = ("format", "tables", "charts", "development", "results", "segment", "page")
_ATTENTION_SHOWN = 10
_FINDINGS_SHOWN = 20


def write_page(figures: Figures, flagged: pd.DataFrame, path: Path) -> None:
    report_data = figures.report_data
    script = "\n".join(_text(f"scripts/{name}.js") for name in _SCRIPTS)
    plotly_hash, plotly = _plotly()
    assumptions = disclosure.in_force(report_data)
    stated = assumptions[~assumptions["is_default"].astype(bool)]
    page = _templates().get_template("report.html")
    stream = page.stream(
        figures=figures,
        report_data=report_data,
        total=figures.total,
        money=figures.money,
        story=narrative.story(figures),
        notes=narrative.notes(figures),
        carried=narrative.carried_comparison(figures),
        impact=narrative.impact(figures),
        flagged=flagged,
        attention=flagged.head(_ATTENTION_SHOWN).join(figures.segments),
        rules=_rules(figures),
        changes=disclosure.changes(report_data),
        stated=stated,
        defaults=assumptions[assumptions["is_default"].astype(bool)],
        provenance=disclosure.provenance(report_data),
        style=Markup(_text("templates/report.css")),
        script=Markup(script),
        script_hashes=[_digest(script.encode()), plotly_hash],
        plotly=Markup(plotly),
        book=Markup(pack(_book(figures, flagged, stated).encode())),
        details=map(Markup, packed_details(figures)),
    )
    with path.open("wb") as file:
        stream.dump(file, encoding="utf-8")


def _book(figures: Figures, flagged: pd.DataFrame, stated: pd.DataFrame) -> str:
    """What the page's script needs before any segment is opened, as JSON."""
    segments = figures.segments.assign(chunk=chunks(figures), at_stake=flagged["amount"])
    segments["reasons"] = flagged["reasons"]
    years = figures.origins["origin"].dt.year.rename("year")
    covered = {
        pattern: [n for n, name in enumerate(segments.index.tolist()) if matches(name, pattern)]
        for pattern in stated["segment_pattern"].unique()
        if pattern != "*"
    }
    judged = stated[~stated["key"].str.startswith("data.")]
    tables = {
        "segments": segments.rename_axis("name").reset_index(),
        "drivers": figures.development.sum().rename("amount").rename_axis("driver").reset_index(),
        "years": figures.origins.groupby(years)["reserve"].sum().reset_index(),
        "assumptions": judged.drop(columns="is_default"),
    }
    facts = {
        "decimals": figures.decimals,
        "valuation": month_number(figures.report_data.valuation_date),
        "hasPrior": bool(figures.report_data.earlier),
        "discounted": narrative.is_discounted(figures),
        "reserveName": figures.reserve_name,
        "driverNames": {driver: names[0] for driver, names in wording.DRIVER_NAMES.items()},
        "cashYears": cash.YEARS,
        "covered": list(covered.items()),
    }
    texts = ",".join(f'"{name}":{columns_json(frame)}' for name, frame in tables.items())
    return f'{{"facts":{json.dumps(facts)},"tables":{{{texts}}}}}'


def _rules(figures: Figures) -> list[dict[str, Any]]:
    """Each rule's counts, with its findings on the run and on the largest segments."""
    rows = figures.findings
    rows = rows.iloc[figures.segments.index.get_indexer(rows["segment"]).argsort(kind="stable")]
    shown = rows.groupby(["severity", "rule"]).head(_FINDINGS_SHOWN).groupby(["severity", "rule"])
    return [
        {**rule, "shown": list(shown.get_group((rule["severity"], rule["rule"])).itertuples())}
        for rule in summarise(rows).to_dict("records")
    ]


@functools.cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        name: getattr(wording, name) for name in ("percent", "percentile", "long_date", "count")
    }
    environment.tests["known"] = pd.notna
    return environment


def _text(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


def _digest(script: bytes) -> str:
    """How a content security policy names a script that may run."""
    return base64.b64encode(hashlib.sha256(script).digest()).decode()


@functools.cache
def _plotly() -> tuple[str, str]:
    """The digest of plotly.js, and the library packed. The Python package is not imported."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ReserveFlowError("The report needs the plotly package. Install ReserveFlow again.")
    library = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    return _digest(library), pack(library)

"""The HTML report: one file, which asks nothing of any network."""

from __future__ import annotations

import base64
import functools
import hashlib
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from reserving.assumptions.settings import OF_THE_LEDGER
from reserving.core.errors import ReserveFlowError
from reserving.core.findings import summarise
from reserving.core.periods import month_number
from reserving.reports.content import cash, returns, wording
from reserving.reports.content.figures import Figures
from reserving.reports.content.roll_forward import roll_forward
from reserving.reports.content.story import causes, claims, disclosure, fast_close, narrative, notes
from reserving.reports.page.details import chunks, packed_details
from reserving.reports.page.packing import numbers_of, pack, pack_tables

_HERE = Path(__file__).parent
_SCRIPTS = ("format", "tables", "charts", "development", "results", "segment", "page")
_NOT_OF_A_SEGMENT = rf"({'|'.join(['data', 'mapping', 'treaties', 'ulae', *OF_THE_LEDGER])})\b"
"""The keys that a segment's own pages leave out, since they do not bear on its projection."""
_ATTENTION_SHOWN = 10
_SUBTOTALS_SHOWN = 10
_LEDGER_ROWS_SHOWN = 40
_EXPLAINED_ROWS_SHOWN = 12
_FINDINGS_SHOWN = 20


def write_page(figures: Figures, flagged: pd.DataFrame, path: Path) -> None:
    """Write the report. `flagged` is what `attention` found."""
    report_data = figures.report_data
    script = "\n".join(_text(f"scripts/{name}.js") for name in _SCRIPTS)
    plotly_hash, plotly = _plotly()
    page = _templates().get_template("report.html")
    stream = page.stream(
        figures=figures,
        report_data=report_data,
        total=figures.total,
        money=figures.money,
        period=figures.period,
        booked=figures.booked,
        returns=returns.overview(figures),
        ledger_rows_shown=_LEDGER_ROWS_SHOWN,
        subtotals_shown=_SUBTOTALS_SHOWN,
        unsignable=summarise(figures.unsignable),
        story=narrative.story(figures),
        notes=notes.notes(figures),
        carried=notes.carried_comparison(figures),
        impact=narrative.impact(figures),
        roll_forward=roll_forward(figures),
        cautions=fast_close.cautions(figures),
        held=fast_close.held(figures),
        surprises=claims.surprises(figures),
        explained_rows_shown=_EXPLAINED_ROWS_SHOWN,
        by_cause=causes.by_cause(figures),
        cause_names=causes.CAUSES,
        flagged=flagged,
        attention=flagged.head(_ATTENTION_SHOWN).join(figures.segments),
        rules=_rules(figures),
        assumptions=figures.assumptions,
        provenance=disclosure.provenance(report_data),
        style=Markup(_text("templates/report.css")),
        script=Markup(script),
        script_hashes=[_digest(script.encode()), plotly_hash],
        plotly=Markup(plotly),
        book=Markup(_book(figures, flagged)),
        details=map(Markup, packed_details(figures)),
    )
    with path.open("wb") as file:
        stream.dump(file, encoding="utf-8")


def _book(figures: Figures, flagged: pd.DataFrame) -> str:
    """What the page's script needs before any segment is opened, packed."""
    segments = figures.segments.assign(
        chunk=chunks(figures),
        at_stake=pd.Series(range(len(flagged), 0, -1), flagged.index),
        reasons=flagged["reasons"],
        unit=figures.likeness.currencies,
        rate=figures.likeness.rates,
        sense=figures.likeness.senses,
        period=_period_names(figures.segments),
    )
    stated = figures.assumptions.stated
    stated = stated[~stated["keys"].str.match(_NOT_OF_A_SEGMENT)]
    held = [
        None if len(names) == len(segments) else segments.index.get_indexer(names).tolist()
        for names in stated["segments"]
    ]
    drivers = figures.book_development.sum().astype(float)
    tables = {
        "segments": segments.rename_axis("name").reset_index(),
        "drivers": drivers.rename("amount").rename_axis("driver").reset_index(),
        "years": _reserve_by_year(figures).reset_index(),
        "assumptions": stated[["subject", "text", "reason"]].assign(positions=held),
    }
    names = [*wording.DRIVER_NAMES, *figures.movements.columns, *drivers.index]
    facts = {
        "decimals": figures.decimals,
        "valuation": month_number(figures.report_data.valuation_date),
        "hasPrior": bool(figures.report_data.earlier),
        "discounted": notes.is_discounted(figures),
        "reserveName": figures.reserve_name,
        "sense": figures.sense,
        "period": figures.period.one,
        "driverNames": {name: figures.period.driver_heading(name) for name in names},
        "cashYears": cash.YEARS,
    }
    return pack_tables({name: numbers_of(frame) for name, frame in tables.items()}, facts=facts)


def _period_names(segments: pd.DataFrame) -> pd.Series:
    """What each segment's own origins are called."""
    alike = segments.groupby(["basis", "origin_months"], dropna=False)
    return pd.concat(pd.Series(wording.PeriodName.of(own).one, own.index) for _, own in alike)


def _reserve_by_year(figures: Figures) -> pd.Series:
    """The book's reserve by the year in which its origins start, if it has a total."""
    rows = figures.origins if figures.alike else figures.origins.iloc[:0]
    if figures.booked:
        rows = figures.booked.ledger.rename(columns={"net": "reserve"})
    return rows.groupby(rows["origin"].dt.year.rename("year"))["reserve"].sum()


def _rules(figures: Figures) -> list[dict[str, Any]]:
    """Each rule's counts, with its largest findings."""
    rows = figures.findings
    shown = defaultdict(list)
    for row in rows.groupby(["severity", "rule"]).head(_FINDINGS_SHOWN).itertuples():
        shown[row.severity, row.rule].append(row)
    return [
        {**rule, "shown": shown[rule["severity"], rule["rule"]]}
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
        name: getattr(wording, name)
        for name in ("percent", "percentile", "long_date", "count", "capital", "chance")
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

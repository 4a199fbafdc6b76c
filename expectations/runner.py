"""Running rules as a Great Expectations suite, and turning its results into findings."""

from __future__ import annotations

import functools
import logging
import os
import string
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from expectations.rules import Rule
from reserving.core.errors import UsageError
from reserving.core.findings import combine, findings
from reserving.core.imports import collector_paused, deferring

_LOCK = threading.RLock()
"""Great Expectations keeps one context a process, so threads take turns."""

_SELDOM_USED = ("scipy.stats", "altair")
"""A third of Great Expectations' import, for three expectations on distributions."""

_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "return_unexpected_index_query": False,
    "partial_unexpected_count": 0,
}


def preload() -> None:
    """Import Great Expectations, which takes seconds. Safe to call early, from any thread."""
    with _LOCK:
        _batch_definition()


def run_rules(frame: pd.DataFrame, rules: Sequence[Rule]) -> pd.DataFrame:
    """A finding for each row that fails a rule, or one for a rule about the whole table.

    Findings take their segment from a `segment` column, and their source from `source` or from
    `file` and `row`, where the frame has them. A rule that crashes is critical.
    """
    if not rules:
        return combine([])
    frame = frame.reset_index(drop=True)
    results: list[list[Any]] = [[] for _ in rules]
    for result in _validate(frame, rules):
        results[result.expectation_config.meta["rule"]].append(result)
    return combine(
        found
        for rule, outcomes in zip(rules, results, strict=True)
        for found in _findings(frame, rule, outcomes)
    )


@functools.cache
def _batch_definition() -> Any:
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    os.environ.setdefault("DO_NOT_TRACK", "1")
    with collector_paused(), deferring(*_SELDOM_USED):
        import great_expectations as gx
        from great_expectations.data_context.types import base

    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("reserveflow").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")


def _validate(frame: pd.DataFrame, rules: Sequence[Rule]) -> list[Any]:
    with _LOCK:
        definition = _batch_definition()
        from great_expectations import ExpectationSuite

        suite = ExpectationSuite(name="reserveflow")
        # Adding them one by one would drop an expectation that two rules share.
        suite.expectations = [
            _expectation(rule, position, config)
            for position, rule in enumerate(rules)
            for config in rule.expectations
        ]
        with warnings.catch_warnings(action="ignore"):
            batch = definition.get_batch({"dataframe": frame})
            return list(batch.validate(suite, result_format=_EVERY_FAILING_ROW).results)


def _expectation(rule: Rule, position: int, config: Any) -> Any:
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    try:
        return ExpectationConfiguration(
            type=config["type"],
            kwargs=dict(config["kwargs"]),
            meta={"rule": position},
            severity=rule.severity,
        ).to_domain_obj()
    except Exception as error:
        reason = " ".join(str(error.__cause__ or error).split())
        raise UsageError(
            f"The rule {rule.name} is not a valid {config['type']}: {reason}. "
            "Correct it in its suite file."
        ) from None


def _findings(frame: pd.DataFrame, rule: Rule, results: list[Any]) -> list[pd.DataFrame]:
    crashes = [crash for result in results if (crash := _crash(result))]
    if crashes or len(results) < len(rule.expectations):
        reason = crashes[0] if crashes else "it gave no result"
        return [findings(rule.name, "critical", f"The check could not be run: {reason}")]
    found = []
    rows: set[int] = set()
    for result in results:
        if result.success:
            continue
        failing = result.result.get("unexpected_index_list")
        if failing:
            rows.update(failing)
        else:
            observed = result.result.get("observed_value")
            suffix = "" if observed is None else f" (found {observed})"
            text = "".join(
                literal + (name or "")
                for literal, name, *_ in string.Formatter().parse(rule.message)
            )
            found.append(findings(rule.name, rule.severity, text + suffix))
    if rows:
        found.append(_row_findings(frame.iloc[sorted(rows)], rule))
    return found


def _crash(result: Any) -> str | None:
    """A crash is reported either for the expectation or for each metric that it needed."""
    info = result.exception_info or {}
    for entry in [info] if "raised_exception" in info else info.values():
        if entry["raised_exception"]:
            return str(entry["exception_message"])
    return None


def _row_findings(rows: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    names = list({name for _, name, *_ in string.Formatter().parse(rule.message) if name})
    columns = [rows[name].tolist() for name in names]
    records = zip(*columns, strict=True) if names else [()] * len(rows)
    messages = [rule.message.format_map(dict(zip(names, row, strict=True))) for row in records]
    source = rows.get("source")
    if source is None and "file" in rows:
        source = rows["file"] + ", row " + rows["row"].astype("Int64").astype("str")
    return findings(rule.name, rule.severity, messages, rows.get("segment"), source)

"""The frame of the page: the version, the unsaved edits, the notices and the list of classes."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reserveflow.workbench.differences import changes_in_words
from reserveflow.workbench.draft import Step
from reserveflow.workbench.history import with_values
from reserveflow.workbench.sitting import Sitting
from reserveflow.workbench.snapshot import Snapshot
from reserving.assumptions.editing import changes
from reserving.assumptions.layers import in_force
from reserving.core.periods import month_number
from reserving.readers import data_files
from reserving.reports.content.wording import count, long_date
from tasks.runtime.code import code_hash
from tasks.services.selections import as_stored
from warehouse.disk.files import file_hash

_LISTED = 3
_READING = ("data", "mapping", "claims")
Notice = tuple[str, list[tuple[str, str]]]
"""A sentence, and the label and action of each button beside it."""


def status_view(sitting: Sitting) -> dict[str, Any]:
    now, draft, baseline = sitting.snapshot(), sitting.draft, sitting.baseline
    overview, prior = baseline.overview, now.engine.prior
    edited = {
        now.engine.names.segment_of(keys[1])
        for keys, _, _ in changes(sitting.saved.in_force, now.in_force)
        if keys[0] == "segments"
    }
    return {
        "stamp": now.stamp,
        "title": overview.title,
        "units": overview.units,
        "decimals": overview.decimals,
        "driver_names": overview.driver_names,
        "date": long_date(baseline.day),
        "prior_date": prior and long_date(prior.valuation_date),
        "version": baseline.version.version,
        "file": sitting.config.name,
        "unsaved": sitting.unsaved(),
        "edited": [now.engine.class_of[name] for name in edited if name in now.engine.class_of],
        "undo": f"Undo {_step_in_words(draft.steps[-1])}" if draft.steps else None,
        "redo": f"Redo {_step_in_words(draft.undone[-1])}" if draft.undone else None,
        "reviewed": [mark.model_dump() for mark in draft.reviewed],
        "notices": [{"text": text, "actions": actions} for text, actions in _notices(sitting)],
        "is_publishing": sitting.publishing.is_running,
    }


def classes_view(now: Snapshot) -> list[dict[str, Any]]:
    """The classes in the report's order: those that need attention, then the largest reserves."""
    reasons, reserves = now.baseline.overview.reasons, now.baseline.class_reserves
    order = dict.fromkeys(
        [*(name for name in reasons if name in now.segments.index), *now.segments.index]
    )
    described = now.segments.astype(object).where(now.segments.notna(), None).to_dict("index")
    classes: dict[str, dict[str, Any]] = {}
    for segment in order:
        own = described[segment]
        name, part = own["reserving_class"], part_name(segment, own["reserving_class"])
        about = [text for text in (own["company"], own["line"]) if text and text not in name]
        entry = classes.setdefault(
            name,
            {"name": name, "about": " · ".join(about), "reserve": reserves.get(name)}
            | {"reasons": [], "triangles": []},
        )
        entry["triangles"].append({"segment": segment, "part": part or "Loss"})
        entry["reasons"] += [
            f"{part}: {text}" if part else text for text in reasons.get(segment, ())
        ]
    for entry in classes.values():
        entry["triangles"].sort(key=lambda one: _triangle_order(described[one["segment"]]))
    return list(classes.values())


def part_name(segment: str, reserving_class: str) -> str:
    """What tells one triangle of a class from the others, such as "Gross ALAE"."""
    part = segment.removeprefix(reserving_class).strip(" ()").replace("alae", "ALAE")
    return part[:1].upper() + part[1:]


def _triangle_order(attributes: dict[str, Any]) -> tuple[Any, ...]:
    side = ["gross", "ceded", "net", None].index(attributes["reinsurance"])
    return attributes["component"] != "loss", attributes["component"], side


def _notices(sitting: Sitting) -> Iterator[Notice]:
    baseline, name, draft = sitting.baseline, sitting.config.name, sitting.draft
    version, record = f"Version {baseline.version.version}", baseline.record
    if sitting.problem:
        yield f"{sitting.problem}\nUntil then, the page shows the files as they last were.", []
    if draft.set_aside:
        steps = _some([_step_in_words(step) for step in draft.set_aside])
        text = (
            f"{name} or the data changed under your unsaved work. The file's values stand, in "
            f"place of {steps}."
        )
        yield text, [("Use mine", "put-back"), ("Keep the file's", "let-go")]
    if unkept := _published_but_not_in_file(sitting):
        source = (
            ""
            if record.assumptions_name in (name, "assumptions")
            else f" from {record.assumptions_name}"
        )
        text = (
            f"{version} was published on assumptions{source} that {name} lacks "
            f"({_some(unkept)}). The page follows the file."
        )
        yield text, [("Take them as edits", "take-published")]
    stated = as_stored(sitting.saved.document)
    if other := [s for s in _READING if stated.get(s) != record.assumptions.get(s)]:
        text = (
            f"[{other[0]}] in {name} is not what {version.lower()} was read with, so its data is "
            "read another way here. If it was published from another file, give that to --config."
        )
        yield text, []
    for day in sitting.other_dates_unsaved:
        text = f"There are unsaved edits at {day}. `reserveflow workbench --as-of {day}` has them."
        yield text, []
    if fresh := _new_files(sitting):
        yield (
            f"{version} did not read {_some(fresh)} as it is now. The page shows, and Publish "
            "uses, that version's own data. To bring in new data, use `reserveflow run`.",
            [],
        )
    if record.code_hash not in (None, code_hash()):
        text = f"{version} was published by another release, so figures may differ without an edit."
        yield text, []
    if baseline.flags.get("fast_close", {}).get("hold_ultimates"):
        text = f"{version} holds the prior ultimates, so most edits move only its new periods."
        yield text, []
    if baseline.flags.get("fast_close", {}).get("roll_forward"):
        yield f"{version} is rolled forward from earlier data, so its figures are estimated.", []


def _published_but_not_in_file(sitting: Sitting) -> list[str]:
    """What the version had from a workbook or another file, if the edits do not restore it."""
    baseline, month = sitting.baseline, month_number(sitting.baseline.day)
    given = baseline.judgement_beyond(sitting.config.name)
    if not given:
        return []
    now = in_force(as_stored(sitting.snapshot().stated), month)
    present = {keys for keys, _, _ in changes({}, now)}
    lacking = [(k, v) for k, _, v in changes({}, given) if k not in present]
    return changes_in_words({}, with_values({}, lacking))


def _new_files(sitting: Sitting) -> list[str]:
    """The files of the inbox and of the reference data that the version did not read."""
    project, kept = sitting.project, {file.sha256 for file in sitting.baseline.record.files}
    found = []
    for path in [*data_files(project.inbox), *data_files(project.reference)]:
        with contextlib.suppress(OSError):
            status = path.stat()
            if _hash(path, status.st_mtime_ns, status.st_size) not in kept:
                found.append(path.relative_to(project.root).as_posix())
    return found


@functools.lru_cache(maxsize=1000)
def _hash(path: Path, modified: int, size: int) -> str:
    return file_hash(path)


def _step_in_words(step: Step) -> str:
    if not step.edits:
        return "the published assumptions"
    first = step.edits[0]
    if len(step.edits) > 1:
        return f"{count(len(step.edits), 'edit')} to {first.segment}"
    kind = {"exclude": "link ratio", "ibnr": "IBNR"}.get(first.kind, first.kind.replace("_", " "))
    age = f"from {first.age} months" if first.age and first.kind != "tail" else None
    return " ".join(
        filter(None, ["the", first.origin, first.measure, kind, age, "of", first.segment])
    )


def _some(texts: list[str]) -> str:
    more = f", and {len(texts) - _LISTED} more" if len(texts) > _LISTED else ""
    return "; ".join(texts[:_LISTED]) + more

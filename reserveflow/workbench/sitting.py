"""One sitting: the file of assumptions, the edits over it, and saving and publishing them."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from reserveflow.workbench import history
from reserveflow.workbench.baseline import NOT_JUDGEMENT, Baseline
from reserveflow.workbench.differences import changes_in_words
from reserveflow.workbench.draft import (
    Draft,
    Mark,
    Step,
    draft_path,
    drafts_folder,
    other_dates_unsaved,
)
from reserveflow.workbench.edits import Edit
from reserveflow.workbench.engine import Engine, Turns, reserve_of, value_for
from reserveflow.workbench.own_tables import Document
from reserveflow.workbench.publishing import Publishing
from reserveflow.workbench.saving import changed_lines, saved_text
from reserveflow.workbench.snapshot import Snapshot
from reserving.assumptions import Assumptions
from reserving.assumptions.editing import ABSENT, changes
from reserving.assumptions.layers import merge
from reserving.core.arrays import finite
from reserving.core.errors import ReserveFlowError, UsageError
from reserving.steps.names import check_names
from tasks.services.assumptions_file import AssumptionsFile, ChangedMeanwhile
from tasks.services.selections import as_stored
from warehouse.disk.files import hash_of
from warehouse.store.project import Project
from warehouse.store.results import choose_prior_runs
from warehouse.store.runs import now
from warehouse.store.trust import NotTrusted
from warehouse.store.versions import find_version


@contextlib.contextmanager
def open_sitting(folder: Path, as_of: str | None, config: Path | None) -> Iterator[Sitting]:
    """A sitting on a date's newest version. A project has one at a time, as it has one draft."""
    project = Project.existing(folder)
    version = find_version(project, as_of, newest=True)
    if config and not config.is_file():
        raise UsageError(f"There is no file {config}. Check its name and folder.")
    drafts_folder(project).mkdir(exist_ok=True)
    lock = FileLock(drafts_folder(project) / "lock", timeout=0.5, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise ReserveFlowError(
            f"A workbench is already open on {project.root}. Use its page, or stop it first."
        ) from None
    try:
        yield Sitting(project, version.valuation_date, (config or project.config).absolute())
    finally:
        lock.release()


class Sitting:
    """The state behind the page. Hold `turns.at_once()` to change it."""

    def __init__(self, project: Project, valuation_date: str, config: Path) -> None:
        self.project, self.valuation_date, self.config = project, valuation_date, config
        self.turns, self.publishing = Turns(), Publishing()
        self.is_closed = False
        self.problem: str | None = None
        """Why the files on disk cannot be used as they are now. The last good ones stay in view."""
        self._draft_path = draft_path(project, valuation_date, config)
        self.draft = Draft.load(self._draft_path)
        self.other_dates_unsaved = other_dates_unsaved(self._draft_path)
        self._snapshots: list[Snapshot] = []
        """The file's own, then the one after each step."""
        self._read_from: Any = None
        self._seen = self._on_disk()
        self._load()

    @property
    def baseline(self) -> Baseline:
        return self._snapshots[0].baseline

    @property
    def saved(self) -> Snapshot:
        """What the file states."""
        return self._snapshots[0]

    @property
    def stamp(self) -> str:
        """Changes whenever the figures can, or the file does."""
        return hash_of(self._read_from, self.file.text, repr(self._snapshots[-1].stated))

    def snapshot(self) -> Snapshot:
        with self.turns.at_once():
            return replace(self._snapshots[-1], stamp=self.stamp)

    def unsaved(self) -> list[str]:
        """Each assumption that differs from the file's, in words."""
        saved, edited = self.saved, self._snapshots[-1]
        if saved.stated == edited.stated:
            return []
        return changes_in_words(saved.in_force, edited.in_force) or ["A reason or a tail's age"]

    def refresh(self) -> None:
        """Take in an edit to the file, a new version or a changed method, if there has been one."""
        seen = self._on_disk()
        # A problem may have been put right elsewhere, as by `reserveflow trust`.
        if not self.publishing.is_running and (seen != self._seen or self.problem):
            self._seen = seen
            self._load()

    def edit(self, edits: Sequence[Edit], shown: Collection[str] = ()) -> None:
        """Make some edits as one step, or none of them if the review would refuse any."""
        if edits and not self._add(Step(edits=list(edits)), shown=shown):
            self._explain_no_change(edits)

    def undo(self) -> Step | None:
        if not self.draft.steps:
            return None
        steps, undone = self.draft.steps, self.draft.undone
        self._keep(self._snapshots[:-1], steps=steps[:-1], undone=[*undone, steps[-1]])
        return steps[-1]

    def undo_all(self) -> None:
        undone = [*self.draft.undone, *reversed(self.draft.steps)]
        self._keep(self._snapshots[:1], steps=[], undone=undone)

    def redo(self) -> Step | None:
        if not self.draft.undone:
            return None
        *rest, step = self.draft.undone
        if not self._add(step, undone=rest):
            self._keep(self._snapshots, undone=rest)
        return step

    def settle_clashes(self, keep_mine: bool) -> None:
        """Make the steps that were set aside after all, or drop them."""
        while self.draft.set_aside:
            step, *rest = self.draft.set_aside
            if keep_mine:
                self._add(step)
            self._keep(self._snapshots, set_aside=rest)

    def take_published_assumptions(self) -> None:
        """Add a step that makes the file's assumptions those that the version was published on."""
        published = self.baseline.record.assumptions
        differing = changes(as_stored(self.saved.document), published)
        values = [(keys, None if value is ABSENT else value) for keys, _, value in differing]
        self._add(Step(values=[one for one in values if one[0][0] not in NOT_JUDGEMENT]))

    def mark(self, name: str, is_reviewed: bool) -> None:
        current = self._snapshots[-1]
        segments = current.segments.index[current.segments["reserving_class"] == name]
        if segments.empty:
            raise UsageError(f"{self.baseline.version.name} has no class {name!r}.")
        marks = [mark for mark in self.draft.reviewed if mark.name != name]
        if is_reviewed:
            selections = (value_for(current.segment(s), "selection", s) for s in segments)
            reserves = [(s.segments[0], float(finite(reserve_of(s), 0.0)[0])) for s in selections]
            marks.append(Mark(name=name, at=now(), reserves=reserves))
        self._keep(self._snapshots, reviewed=marks)

    def preview(self, reason: str) -> list[str]:
        """The lines that saving would change in the file, with those around them."""
        return changed_lines(self.file.text, self._text(reason or "…"))

    def save(self, reason: str, stamp: str) -> None:
        """Write the edits into the file, if nothing has changed since they were shown."""
        if not reason.strip():
            raise UsageError("Give a reason for these edits.")
        self._require_as_shown(stamp, "saved")
        self.file.save(self._text(reason))
        self._keep(self._snapshots[:1], steps=[], undone=[])
        self.refresh()

    def publish(self, stamp: str) -> None:
        """Start the flow on the saved assumptions, if they and the data are still those shown."""
        self._require_as_shown(stamp, "published")
        if self.unsaved():
            raise UsageError(f"Save the edits first: what is published is {self.config.name}.")
        self.publishing.start(self.snapshot(), self.file)

    def _require_as_shown(self, stamp: str, done: str) -> None:
        self._require_not_publishing()
        if self.problem:
            raise UsageError(f"Nothing was {done}. {self.problem}")
        if stamp != self.stamp:
            raise ChangedMeanwhile(
                f"Nothing was {done}, because {self.config.name}, the edits or the published "
                "version changed after this was shown. Look at it again."
            )

    def _require_not_publishing(self) -> None:
        if self.publishing.is_running:
            raise UsageError("A version is being published. Try again when it has finished.")

    def _text(self, reason: str) -> str:
        return saved_text(self.file, self.saved, self._snapshots[-1], reason)

    def _add(self, step: Step, undone: Sequence[Step] = (), shown: Collection[str] = ()) -> bool:
        """Make a step, once it is known to give figures. False if it would change nothing."""
        self._require_not_publishing()
        before = self._snapshots[-1]
        made = history.after(step, before)
        if made.stated == before.stated:
            return False
        self.file.as_written(made.stated)
        if step.segment is None:
            check_names(Assumptions(made.document, self.config.name), made.engine.inputs["methods"])
        else:
            made.shown(step.segment, shown).result("selection")
        self._keep([*self._snapshots, made], steps=[*self.draft.steps, step], undone=list(undone))
        return True

    def _explain_no_change(self, edits: Sequence[Edit]) -> None:
        if all(edit.value is None for edit in edits):
            raise UsageError(
                "There is nothing of this class's own to clear there. If the figure is stated, it "
                f"is for other classes too: type over it, or change it in {self.config.name}."
            )

    def _keep(self, snapshots: list[Snapshot], **changed: Any) -> None:
        """Change the draft on disk first, so that the page never shows what is not kept."""
        draft = self.draft.model_copy(update=changed)
        draft.based_on = as_stored(snapshots[0].stated) if draft.steps else {}
        draft.keep(self._draft_path)
        self.draft, self._snapshots = draft, snapshots

    def _load(self) -> None:
        try:
            version = find_version(self.project, self.valuation_date, newest=True)
            prior_runs = choose_prior_runs(self.project, date.fromisoformat(self.valuation_date))
            baseline = Baseline(self.project, version, prior_runs)
            if self._snapshots and baseline == self.baseline:
                baseline = self.baseline
            file = AssumptionsFile.read(self.config)
            saved = self._with_its_data(file.assumptions.document, baseline)
        except ReserveFlowError as error:
            if not self._snapshots:
                if not isinstance(error, NotTrusted):
                    error.add_note("If the version was run with --config, give that here too.")
                raise
            self.problem = str(error)
            return
        self.file, self.problem = file, None
        self._read_from = saved.engine.read_from
        then = saved.stating(self.draft.based_on if self.draft.steps else as_stored(saved.stated))
        steps, snapshots, clashing = history.rebuilt(self.draft.steps, then, saved)
        self._keep(snapshots, steps=steps, set_aside=[*self.draft.set_aside, *clashing])

    def _with_its_data(self, stated: Document, baseline: Baseline) -> Snapshot:
        """A snapshot of these assumptions. The data is read again only if they could change it."""
        assumptions = Assumptions(merge(stated, baseline.flags), self.config.name)
        read_from = hash_of(
            baseline.version.run_id,
            baseline.prior_runs,
            {key: table for key, table in assumptions.document.items() if key != "segments"},
            _stats(sorted(self.project.root.glob("methods/*.py"))),
        )
        engine = self.saved.engine if self._snapshots else None
        if engine is None or engine.read_from != read_from:
            inputs = baseline.read_inputs(assumptions)
            engine = Engine(inputs, assumptions, self.turns, read_from)
        check_names(assumptions, engine.inputs["methods"])
        return Snapshot(baseline, engine, stated)

    def _on_disk(self) -> tuple[Any, ...]:
        """Something that changes whenever a file that the figures rest on does."""
        store, tables = (
            self.project.store,
            self.file.assumptions.csv_files if self._snapshots else [],
        )
        watched = [*store.glob("versions/*/*"), *store.glob("approvals/*"), *tables]
        watched += self.project.root.glob("methods/*.py")
        try:
            content = AssumptionsFile.read(self.config).content
        except UsageError as error:
            content = str(error).encode()
        return content, _stats(sorted(watched))


def _stats(paths: Sequence[Path]) -> list[tuple[str, int, int]]:
    found = []
    for path in paths:
        with contextlib.suppress(OSError):
            found.append((str(path), path.stat().st_mtime_ns, path.stat().st_size))
    return found

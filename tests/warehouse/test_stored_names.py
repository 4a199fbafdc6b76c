"""Names in the store's files are part of its format, whatever the code calls things."""

import dataclasses
import io
import json
import tarfile

import numpy as np
import pytest

from reserving.valuation import selection_file
from tasks.runtime.step_names import STEP_NAMES, recorded_name
from tests.paths import ROOT
from warehouse.store.runs import RunRecord, StepRecord, StoredFile
from warehouse.store.versions import Approval, Version


@pytest.fixture(scope="module")
def released():
    """The files of a store that the first release wrote."""
    with tarfile.open(ROOT / "tests/operations/formats/1.tar.xz") as archive:
        return {m.name: archive.extractfile(m).read() for m in archive if m.isfile()}


def documents(released, part):
    found = [json.loads(v) for name, v in released.items() if part in name and ".json" in name]
    assert found
    return found


def tags(content):
    with np.load(io.BytesIO(content)) as file:
        found = set()

        def note(node):
            found.update((node["class"], name) for name in node.get("fields", ()))
            return node

        json.loads(file["layout"].tobytes(), object_hook=note)
    return found


def test_a_selection_is_written_with_the_released_tags(released):
    (content,) = (v for name, v in released.items() if name.endswith("basis.npz"))
    assert ("Basis", "terms") in tags(content)
    assert tags(content) <= tags(selection_file.encode(selection_file.decode(content)))


def test_every_field_of_a_selection_has_a_tag():
    for kind, (_, tagged) in selection_file.STORED.items():
        assert {field.name for field in dataclasses.fields(kind)} == set(tagged)


def test_records_keep_their_released_fields(released):
    runs = documents(released, "/runs/")
    stored = {
        RunRecord: runs,
        StepRecord: [step for run in runs for step in run["steps"]],
        StoredFile: [file for run in runs for file in run["files"]],
        Version: documents(released, "/versions/"),
        Approval: documents(released, "/approvals/"),
    }
    for kind, records in stored.items():
        assert set().union(*records) <= {field.name for field in dataclasses.fields(kind)}


def test_released_step_names_stay_and_stages_stand_for_their_first_step(released):
    names = {step["step"] for run in documents(released, "/runs/") for step in run["steps"]}
    assert {"recall", "variants"} <= names <= set(STEP_NAMES)
    assert all(recorded_name(name) == name for name in names)
    assert recorded_name("origin_overrides") == "variants"
    assert recorded_name("explain") == "movement"

"""Saving assumptions: in the file's own encoding, whole or not at all, and never over an edit."""

import codecs
import os

import pytest

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from tasks.services.assumptions_file import AssumptionsFile, ChangedMeanwhile

TEXT = "# Geprüft\r\n[tail]\r\npaid = 1.05\r\n"
WANTED = {"tail": {"paid": 1.1}}


def save(file, document=WANTED):
    return file.save(file.text_stating(document))


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_a_file_keeps_its_encoding(tmp_path, mark, encoding):
    path = tmp_path / "reserveflow.toml"
    path.write_bytes(mark + TEXT.encode(encoding))
    save(AssumptionsFile.read(path))
    assert path.read_bytes() == mark + TEXT.replace("1.05", "1.1").encode(encoding)
    assert Assumptions.load(path).shared.tail.paid == 1.1


@pytest.mark.parametrize("existed", [True, False])
def test_an_edit_made_meanwhile_is_never_overwritten(tmp_path, existed):
    path = tmp_path / "reserveflow.toml"
    if existed:
        path.write_text("[tail]\npaid = 1.05\n")
    file = AssumptionsFile.read(path)
    path.write_text("[tail]\npaid = 1.07\n")
    with pytest.raises(ChangedMeanwhile, match="nothing was written"):
        save(file)
    assert path.read_text() == "[tail]\npaid = 1.07\n"
    assert list(tmp_path.iterdir()) == [path]


def test_assumptions_that_are_not_valid_are_not_written(tmp_path):
    with pytest.raises(UsageError, match=r"tail\.paid"):
        save(AssumptionsFile.read(tmp_path / "reserveflow.toml"), {"tail": {"paid": -1}})
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name == "nt", reason="Links and modes are those of Unix.")
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(tmp_path):
    shared, link = tmp_path / "shared.toml", tmp_path / "reserveflow.toml"
    shared.write_text("[tail]\npaid = 1.05\n")
    shared.chmod(0o640)
    link.symlink_to(shared)
    save(AssumptionsFile.read(link))
    assert link.is_symlink()
    assert (shared.read_text(), shared.stat().st_mode & 0o777) == ("[tail]\npaid = 1.1\n", 0o640)

"""Copying a file that is larger than the piece held in memory."""

import pytest

from warehouse.disk import files


@pytest.mark.parametrize("size", [0, 1000, 2500])
def test_a_copy_made_in_pieces_has_the_same_bytes(tmp_path, monkeypatch, size):
    monkeypatch.setattr(files, "_PIECE_BYTES", 1000)
    content = bytes(n % 251 for n in range(size))
    (tmp_path / "source").write_bytes(content)
    files.copy_to_disk(tmp_path / "source", tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == content

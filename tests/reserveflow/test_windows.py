"""What differs on Windows, simulated."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

from reserving.assumptions import Assumptions
from reserving.core.errors import UsageError
from reserving.core.shell import command
from tasks.runtime.inputs import expand


def test_a_pattern_is_not_turned_into_file_names(cli, tmp_path, monkeypatch):
    (tmp_path / "warehouse.duckdb").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert "'w*' is not a time zone" in cli("schedule", timezone="w*", code=2).err


def test_names_of_data_files_are_still_expanded(tmp_path):
    folder = tmp_path / "data [2007]"
    folder.mkdir()
    for name in ("b.xlsx", "a.xlsx", "~$a.xlsx", "notes.txt"):
        (folder / name).touch()
    assert [path.name for path in expand([folder / "*.xlsx"])] == ["a.xlsx", "b.xlsx"]
    with pytest.raises(UsageError, match=r"no file .*\*\.csv"):
        expand([folder / "*.csv"])


@pytest.mark.parametrize(
    ("platform", "word", "expected"),
    [
        ("win32", r"C:\reserves\2007", r"C:\reserves\2007"),
        ("win32", r"C:\R&D reserves", r'"C:\R&D reserves"'),
        ("win32", "D:\\my reserves\\", r'"D:\my reserves\\"'),
        ("win32", "*/wkcomp", '"*/wkcomp"'),
        ("linux", "*/wkcomp", '"*/wkcomp"'),
        ("linux", "$HOME", "'$HOME'"),
    ],
)
def test_a_printed_command_can_be_pasted(monkeypatch, platform, word, expected):
    monkeypatch.setattr(sys, "platform", platform)
    assert command("diff", word, project=Path()) == f"reserveflow diff {expected}"


@pytest.mark.parametrize(
    "text",
    [
        r'"See C:\Users\ann"',
        r'"See C:\temp\new"',
        r'"See \\share\notes"',
        r'"See minutes\board"',
        r'"See papers\tail.xlsx"',
        r'"C:\"',
        '"""See\nQ:\\reserves"""',
    ],
)
def test_a_windows_path_in_toml_gets_advice(text):
    with pytest.raises(UsageError, match=r"line [23]: .*single quotes"):
        Assumptions.parse(f"[tail]\nreason = {text}\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"'C:\temp\new'", r"C:\temp\new"),
        (r'"C:\\temp\\new" # or "C:\temp"', r"C:\temp\new"),
        (r'"Plan B:\nSee \"notes\".\nthen\tmore \u00e9"', 'Plan B:\nSee "notes".\nthen\tmore é'),
        ('"""one \\\n  two"""', "one two"),
    ],
)
def test_a_backslash_that_is_meant_is_kept(text, expected):
    assert Assumptions.parse(f"[tail]\nreason = {text}\n").shared.tail.reason == expected

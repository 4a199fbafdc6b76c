"""Saves a small store in today's format: `python -m tests.operations.formats.make`.

Run it when a migration is added. Never make a released format's file again: its use is that it
was written by older code.
"""

import contextlib
import json
import shutil
import tarfile
import tempfile
from pathlib import Path
from unittest import mock

import reserveflow
from reserveflow.commands.approve import approve
from tests.paths import DATA


def run(project, year):
    name = f"staudt_{year}"
    reserveflow.run(DATA / f"{name}.csv", project=project, config=DATA / f"{name}.toml")


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


def main():
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        run(project, 2014)
        approve(reason="Booked", by="Test fixture", project=project)
        failing = mock.patch("tasks.check.check_outputs", side_effect=RuntimeError("Stopped here."))
        with failing, contextlib.suppress(RuntimeError):
            run(project, 2015)
        store = project / "store"
        shutil.rmtree(store / "cache")
        number = json.loads((store / "format.json").read_text())["format"]
        with tarfile.open(Path(__file__).with_name(f"{number}.tar.xz"), "w:xz") as archive:
            archive.add(store, "store", filter=anonymous)


if __name__ == "__main__":
    main()

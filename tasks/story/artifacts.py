"""Attaching pages to the task that is running, as Prefect's artifacts."""

from __future__ import annotations

import re

from prefect.artifacts import create_markdown_artifact

from tasks.story.log import STORY
from tasks.story.pages import Page
from warehouse.store.project import Project


def attach(project: Project, *pages: Page) -> None:
    """Attach pages. The version stands without them, so a failure is only logged."""
    words = re.findall(r"[a-z0-9]+", project.root.resolve().name.lower())
    for kind, title, blocks in pages:
        text = "\n\n".join([f"### {title}", *blocks])
        try:
            create_markdown_artifact(text, "-".join([kind, *words]), title)
        except Exception as error:
            STORY.warning(f"The {kind} could not be attached to this run: {error!r}")

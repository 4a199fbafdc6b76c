"""An edit to one class of the CAS book in the workbench, from the request to the whole answer."""

import http.client
import json
import statistics
import time
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd

from benchmarks.measure import at_most, scratch
from reserveflow.workbench.launch import listening
from reserveflow.workbench.sitting import open_sitting
from tests.paths import CLRD
from tests.reserveflow.workbench.support import new_project

SEGMENT = "86/wkcomp"
ROUNDS = 7
TARGET_MILLISECONDS = 200


def edits(n: int) -> dict[str, dict[str, object]]:
    """One edit of each kind, with values that no other round has, so that none is remembered."""
    origin = str(1988 + n)
    return {
        "exclude a link ratio": {
            "kind": "exclude",
            "measure": "paid",
            "origin": origin,
            "age": 12,
            "value": True,
        },
        "type a factor": {
            "kind": "factor",
            "measure": "reported",
            "age": 24,
            "value": 1.1 + n / 100,
        },
        "choose an average": {"kind": "periods", "value": 3 + n},
        "switch credibility": {"kind": "credibility", "value": bool(n % 2)},
        "type a tail": {"kind": "tail", "measure": "paid", "age": 120, "value": 1.05 + n / 100},
        "change weights": {
            "kind": "weights",
            "origin": origin,
            "value": {"paid_bf": 1, "reported_chain_ladder": 2},
        },
        "type a loss ratio": {"kind": "expected_loss_ratio", "origin": origin, "value": 0.7},
        "override an ultimate": {"kind": "ultimate", "origin": "1997", "value": 9000 + n},
    }


def main() -> None:
    with scratch() as folder:
        measure(new_project(folder / "cas", pd.read_csv(CLRD), "", ["1996Q4", "1997Q4"]).root)


def measure(project: Path) -> None:
    with open_sitting(project, None, None) as sitting, listening(sitting) as server:
        address = urlsplit(server.address)
        connection = http.client.HTTPConnection(address.netloc)

        listed = sitting.saved.engine.read_from

        def timed(action: str, **body: object) -> tuple[float, float]:
            """Milliseconds on the clock, and of this process's processor time."""
            start, used = time.perf_counter(), time.process_time()
            content = json.dumps({"segment": SEGMENT, "listed": listed, **body})
            headers = {"Content-Type": "application/json"}
            connection.request("POST", f"{address.path}api/{action}", content, headers)
            response = connection.getresponse()
            text = response.read()
            assert response.status == 200, text
            return 1000 * (time.perf_counter() - start), 1000 * (time.process_time() - used)

        def show(what: str, times: list[tuple[float, float]]) -> float:
            clock, processor = (statistics.median(column) for column in zip(*times, strict=True))
            print(f"{what}: {clock:.0f} ms ({processor:.0f} ms of processor time)")
            return clock

        show("first view", [timed("view")])
        show("the whole book, at first", [timed("book")])
        show("open another class", [timed("view", segment="337/wkcomp")])
        taken: dict[str, list[tuple[float, float]]] = {}
        for n in range(ROUNDS):
            for what, edit in edits(n).items():
                taken.setdefault(what, []).append(
                    timed("edit", edits=[edit | {"segment": SEGMENT}])
                )
        medians = [show(what, times) for what, times in taken.items()]
        show("the whole book, after those", [timed("book")])
        timed("undo-all")
        at_most("the slowest kind of edit, median ms", max(medians), TARGET_MILLISECONDS)

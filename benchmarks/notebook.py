"""A first answer from `reserveflow.estimate`, in a new Python process."""

from benchmarks.measure import at_most, python
from benchmarks.review import BARE_IMPORT
from tests.paths import HALLIWELL

FIRST_ANSWER = "import sys, reserveflow; reserveflow.estimate(sys.argv[1]).reserves"


def main() -> None:
    pairs = [
        (python("-c", BARE_IMPORT).seconds, python("-c", FIRST_ANSWER, HALLIWELL).seconds)
        for _ in range(5)
    ]
    bare, answer = map(min, zip(*pairs, strict=True))
    print(f"Bare import: {bare:.2f} s. First answer: {answer:.2f} s")
    at_most("a first answer over a bare import", answer / bare, 2)

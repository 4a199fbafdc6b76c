"""Where the tests' data is."""

from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
HALLIWELL = ROOT / "reserveflow" / "data" / "halliwell_wc_2007.csv"
PEER_DATA = Path(find_spec("chainladder").origin).parent / "utils" / "data"
CLRD = PEER_DATA / "clrd.csv"
CLRD_2025 = PEER_DATA / "clrd2025.csv"

"""Li (2017), Section 3.6: three designs that measure the chain ladder's risk on a known truth.

Results are on the loss side: an outcome less the opening reserve. The thesis gives the gain.

Her Table 5 has a plain Poisson deviation of 1,074 for the third design, where the steps of Section
3.6.3 give about 7,360. Next year's payments alone deviate by 6,590, so her figure cannot include
them. It is what is left if they cancel, as they do when the opening reserve is the simulated
square's true one: the error in the closing reserve alone, about 1,064.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from reserving.assumptions.sections.risk.ranges import Process
from reserving.core.arrays import Bools, Floats, Ints, increments
from reserving.ranges.process import draw
from reserving.ranges.simulated import Simulated, generator
from reserving.ranges.summary import CAPITAL_LEVEL
from reserving.studies.squares import blocks, complete


@dataclass(frozen=True)
class Truth:
    """Mean increments (origin, age), the grid's `ages`, and each origin's age today."""

    means: Floats
    dispersion: float
    ages: Ints
    origin_ages: Ints

    def known(self, months_on: int = 0) -> Bools:
        first = np.arange(len(self.ages)) == 0
        return first | (self.ages <= self.origin_ages[:, None] + months_on)


POISSON_DEVIATIONS = (7_589, 6_679, 1_074)
"""The thesis's standard deviations for its three designs: Tables 3, 4 and 5."""


def thesis() -> Truth:
    """Table 1: a Swedish insurer's product."""
    alpha = [0, 0.18181, 0.2766, 0.35827, 0.44514, 0.56361, 0.69214, 0.74864, 0.80569, 0.88105]
    beta = [0, 2.73912, 6.91683, 8.60811, 12.1989, 12.0342, 26.3276, 26.275, 26.2116, 26.1176]
    ages = 12 * np.arange(1, 11)
    return Truth(np.exp(19.42708 + np.subtract.outer(alpha, beta)), 145_340, ages, ages[::-1])


def li_study(truth: Truth, draws: int, seed: int) -> pd.DataFrame:
    """A row for each design and process. All but `poisson`, the thesis's, keep the dispersion."""
    processes: dict[str, tuple[Process, float]] = {
        p: (p, truth.dispersion) for p in get_args(Process)
    }
    processes["poisson"] = ("odp", 1.0)
    rows = []
    for name, (process, dispersion) in processes.items():
        rng = generator(seed, "li", name)
        reserves, losses = _designs(truth, process, dispersion, rng, draws)
        result = Simulated.of(losses)
        columns = {
            "design": ["1: ultimate", "2: one year, one triangle", "3: one year, new triangles"],
            "process": name,
            "reserve": reserves,
            "mean_loss": result.mean,
            "mean_sampling_error": result.sampling_error(),
            "std_deviation": result.std_error,
            "loss_p99_5": result.quantile([CAPITAL_LEVEL])[:, 0],
            "p99_5_sampling_error": result.sampling_error(CAPITAL_LEVEL),
            "tail_mean_loss": result.tail_mean(CAPITAL_LEVEL),
            # The first and third designs share their squares, and differ by this error alone.
            "closing_reserve_error": [np.nan, np.nan, (losses[0] - losses[2]).std(ddof=1)],
        }
        rows.append(pd.DataFrame(columns))
    return pd.concat(rows).sort_values("design", kind="stable", ignore_index=True)


def _designs(
    truth: Truth, process: Process, dispersion: float, rng: np.random.Generator, draws: int
) -> tuple[list[float], Floats]:
    """Each design's mean opening reserve, and its losses (design, draw)."""
    now, next_year = truth.known(), truth.known(12)

    def simulate(means: Floats, count: int) -> Floats:
        return draw(process, rng, np.broadcast_to(means, (count, *now.shape)), dispersion)

    def ultimate(cells: Floats, known: Bools) -> Floats:
        return complete(cells.cumsum(axis=2), known)[..., -1].sum(axis=1)

    fixed = simulate(truth.means, 1)
    refitted = np.maximum(increments(complete(fixed.cumsum(axis=2), now)), 0)
    opening, losses, reserve = ultimate(fixed, now)[0], [], 0.0
    for count in blocks(draws, now.size):
        cells = simulate(truth.means, count)
        estimate = ultimate(cells, now)
        reserve += (estimate - (cells * now).sum(axis=(1, 2))).sum() / draws
        run_on = np.where(now, fixed, simulate(refitted, count))
        losses.append(
            [
                cells.sum(axis=(1, 2)) - estimate,
                ultimate(run_on, next_year) - opening,
                ultimate(cells, next_year) - estimate,
            ]
        )
    return [reserve, opening - (fixed * now).sum(), reserve], np.concatenate(losses, axis=1)

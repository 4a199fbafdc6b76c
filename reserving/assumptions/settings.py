"""The sections of reserveflow.toml. Adding one takes a file and a line here."""

from __future__ import annotations

from pydantic import Field

from reserving.assumptions.section import Section
from reserving.assumptions.sections.close.adjustments import Adjustment, Booked
from reserving.assumptions.sections.close.allocation import AllocationSettings
from reserving.assumptions.sections.close.cashflows import CashflowSettings
from reserving.assumptions.sections.close.currency import CurrencySettings
from reserving.assumptions.sections.close.fast_close import FastCloseSettings
from reserving.assumptions.sections.close.reinsurance import ReinsuranceSettings
from reserving.assumptions.sections.close.returns import (
    Ifrs17Settings,
    ReturnsSettings,
    SchedulePSettings,
    SolvencySettings,
)
from reserving.assumptions.sections.close.treaties import Treaty
from reserving.assumptions.sections.close.ulae import UlaeSettings
from reserving.assumptions.sections.inputs.checks import ChecksSettings
from reserving.assumptions.sections.inputs.claims import ClaimSettings
from reserving.assumptions.sections.inputs.data import DataSettings
from reserving.assumptions.sections.inputs.mapping import ClassMapping
from reserving.assumptions.sections.inputs.sources import DatabaseSource, SourceName
from reserving.assumptions.sections.methods.berquist_sherman import BerquistShermanSettings
from reserving.assumptions.sections.methods.clark import ClarkSettings
from reserving.assumptions.sections.methods.inflation import InflationSettings
from reserving.assumptions.sections.methods.joint import JointSettings
from reserving.assumptions.sections.methods.mcclenahan import McClenahanSettings
from reserving.assumptions.sections.methods.ratio import RatioSettings
from reserving.assumptions.sections.risk.covers import Cover
from reserving.assumptions.sections.risk.ranges import RangeSettings
from reserving.assumptions.sections.risk.rollups import RollupSettings
from reserving.assumptions.sections.risk.simulation import SimulationSettings
from reserving.assumptions.sections.running.compute import ComputeSettings
from reserving.assumptions.sections.running.report import ReportSettings
from reserving.assumptions.sections.selecting.benchmark import BenchmarkSettings
from reserving.assumptions.sections.selecting.development import DevelopmentSettings
from reserving.assumptions.sections.selecting.diagnostics import DiagnosticsSettings
from reserving.assumptions.sections.selecting.expected import ExpectedSettings
from reserving.assumptions.sections.selecting.origins import Origins
from reserving.assumptions.sections.selecting.pool import PoolSettings
from reserving.assumptions.sections.selecting.quarter_end import QuarterEndSettings
from reserving.assumptions.sections.selecting.selection import MovementSettings, SelectionSettings
from reserving.assumptions.sections.selecting.tail import TailSettings


class Settings(Section):
    """Every assumption as it applies to one segment."""

    data: DataSettings = Field(default_factory=DataSettings)
    """How to read the input files, where they do not say for themselves."""
    mapping: ClassMapping = Field(default_factory=dict)
    """Classes that were renamed, merged or split, as `old = "new"`."""
    claims: ClaimSettings | None = None
    """Splitting claim-level data into attritional losses, large losses and catastrophes."""
    fast_close: FastCloseSettings | None = None
    """Closing before the data is complete, or on the prior valuation's ultimates."""
    checks: ChecksSettings = Field(default_factory=ChecksSettings)
    """The severities and tolerances of the checks on the data, and control totals."""
    quarter_end: QuarterEndSettings = Field(default_factory=QuarterEndSettings)
    """Valuations between year-ends, when the newest origin is part-earned."""
    development: DevelopmentSettings = Field(default_factory=DevelopmentSettings)
    """How link ratios are averaged, and your own factors and patterns."""
    pool: PoolSettings = Field(default_factory=PoolSettings)
    """Which segments lend each other their development."""
    benchmark: BenchmarkSettings = Field(default_factory=BenchmarkSettings)
    """The industry's pattern for the line, which a young triangle without peers relies on."""
    tail: TailSettings = Field(default_factory=TailSettings)
    """Development beyond the last age of the triangle."""
    expected: ExpectedSettings = Field(default_factory=ExpectedSettings)
    """The expected loss ratios behind Bornhuetter-Ferguson and Cape Cod."""
    inflation: InflationSettings | None = None
    """Past and future inflation, for the inflation-adjusted chain ladder."""
    ratio: RatioSettings | None = None
    """Projecting a triangle as a ratio to another of its class."""
    joint: JointSettings = Field(default_factory=JointSettings)
    """Halliwell's joint model of paid and reported losses."""
    clark: ClarkSettings = Field(default_factory=ClarkSettings)
    """Clark's growth curves."""
    mcclenahan: McClenahanSettings = Field(default_factory=McClenahanSettings)
    """McClenahan's payment model."""
    berquist_sherman: BerquistShermanSettings = Field(default_factory=BerquistShermanSettings)
    """Berquist and Sherman's adjustments for changes in claims handling."""
    diagnostics: DiagnosticsSettings = Field(default_factory=DiagnosticsSettings)
    """The tests of the chain ladder's assumptions."""
    selection: SelectionSettings = Field(default_factory=SelectionSettings)
    """The weights on the methods, overriding ultimates and recoveries."""
    movement: MovementSettings = Field(default_factory=MovementSettings)
    """The order in which changed assumptions are credited with the movement."""
    cashflows: CashflowSettings = Field(default_factory=CashflowSettings)
    """The periods of future payments, and their discounting."""
    ranges: RangeSettings = Field(default_factory=RangeSettings)
    """The range models."""
    rollups: RollupSettings = Field(default_factory=RollupSettings)
    """How segments move together in a combined range."""
    covers: dict[str, Cover] = Field(default_factory=dict)
    """Reinsurance contracts to test for risk transfer."""
    currency: CurrencySettings | None = None
    """The reporting currency, and exchange rates by valuation date."""
    reinsurance: ReinsuranceSettings | None = None
    """Which of gross, ceded and net are projected, where the data has all three."""
    treaties: tuple[Treaty, ...] = ()
    """Reinsurance treaties from which ceded losses are worked out."""
    adjustments: tuple[Adjustment, ...] = ()
    """Named amounts that are added to the reserve at one valuation date."""
    ulae: UlaeSettings | None = None
    """The reserve for unallocated loss adjustment expenses."""
    booked: tuple[Booked, ...] = ()
    """Management's booked reserve, where it differs from the estimate."""
    allocation: AllocationSettings | None = None
    """Sharing IBNR among units finer than the reserving class."""
    returns: ReturnsSettings | None = None
    """Which returns to work out from the ledger, and their lines of business."""
    solvency_ii: SolvencySettings | None = None
    """The capital and the risk margin of the Solvency II return."""
    ifrs17: Ifrs17Settings | None = None
    """The discounting and the risk adjustment of the IFRS 17 return."""
    schedule_p: SchedulePSettings | None = None
    """Surplus and premium, for the IRIS ratios."""
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    """The number of random draws, and their seed."""
    report: ReportSettings = Field(default_factory=ReportSettings)
    """The title and units of the report, and what it draws attention to."""
    sources: dict[SourceName, DatabaseSource] = Field(default_factory=dict)
    """Data that is read from a database by a query."""
    compute: ComputeSettings = Field(default_factory=ComputeSettings)
    """Spreading the work over a Dask cluster. It changes no result."""
    origins: Origins = Field(default_factory=dict)
    """Other assumptions for some origins, as in `[origins.2007.tail]`."""


OPERATIONAL = ("compute", "sources")
"""Sections that change no result, or only through the data, so make no new version themselves."""

OF_THE_LEDGER = ("currency", "adjustments", "booked", "allocation")
READING = ("data", "mapping", "claims", "treaties", "fast_close")
"""Sections that can change the cells that the files are read into."""

PROJECT_WIDE = (
    *READING,
    "simulation",
    "rollups",
    "covers",
    "report",
    "returns",
    "solvency_ii",
    "ifrs17",
    "schedule_p",
    *OF_THE_LEDGER,
    *OPERATIONAL,
)
"""Sections that cannot differ by segment."""

BY_ROW = (
    *("development", "tail", "expected", "origins", "movement"),
    *("ratio", "berquist_sherman", "cashflows"),
    *("checks", "pool", "benchmark", "selection", "ulae", "reinsurance"),
)
"""Sections that may differ within a batch. All others are the same for each of its segments."""

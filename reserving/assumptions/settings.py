"""The sections of reserveflow.toml. Adding one takes a file and a line here."""

from __future__ import annotations

from pydantic import Field

from reserving.assumptions.section import Section
from reserving.assumptions.sections.adjustments import Adjustment, Booked
from reserving.assumptions.sections.allocation import AllocationSettings
from reserving.assumptions.sections.berquist_sherman import BerquistShermanSettings
from reserving.assumptions.sections.cashflows import CashflowSettings
from reserving.assumptions.sections.checks import ChecksSettings
from reserving.assumptions.sections.claims import ClaimSettings
from reserving.assumptions.sections.clark import ClarkSettings
from reserving.assumptions.sections.compute import ComputeSettings
from reserving.assumptions.sections.covers import Cover
from reserving.assumptions.sections.currency import CurrencySettings
from reserving.assumptions.sections.data import DataSettings
from reserving.assumptions.sections.development import DevelopmentSettings
from reserving.assumptions.sections.diagnostics import DiagnosticsSettings
from reserving.assumptions.sections.expected import ExpectedSettings
from reserving.assumptions.sections.fast_close import FastCloseSettings
from reserving.assumptions.sections.inflation import InflationSettings
from reserving.assumptions.sections.joint import JointSettings
from reserving.assumptions.sections.mapping import ClassMapping
from reserving.assumptions.sections.mcclenahan import McClenahanSettings
from reserving.assumptions.sections.origins import Origins
from reserving.assumptions.sections.pool import PoolSettings
from reserving.assumptions.sections.quarter_end import QuarterEndSettings
from reserving.assumptions.sections.ranges import RangeSettings
from reserving.assumptions.sections.ratio import RatioSettings
from reserving.assumptions.sections.reinsurance import ReinsuranceSettings
from reserving.assumptions.sections.report import ReportSettings
from reserving.assumptions.sections.rollups import RollupSettings
from reserving.assumptions.sections.selection import MovementSettings, SelectionSettings
from reserving.assumptions.sections.simulation import SimulationSettings
from reserving.assumptions.sections.tail import TailSettings
from reserving.assumptions.sections.treaties import Treaty
from reserving.assumptions.sections.ulae import UlaeSettings


class Settings(Section):
    """Every assumption as it applies to one segment."""

    data: DataSettings = Field(default_factory=DataSettings)
    mapping: ClassMapping = Field(default_factory=dict)
    claims: ClaimSettings | None = None
    fast_close: FastCloseSettings | None = None
    checks: ChecksSettings = Field(default_factory=ChecksSettings)
    quarter_end: QuarterEndSettings = Field(default_factory=QuarterEndSettings)
    development: DevelopmentSettings = Field(default_factory=DevelopmentSettings)
    pool: PoolSettings = Field(default_factory=PoolSettings)
    tail: TailSettings = Field(default_factory=TailSettings)
    expected: ExpectedSettings = Field(default_factory=ExpectedSettings)
    inflation: InflationSettings | None = None
    ratio: RatioSettings | None = None
    joint: JointSettings = Field(default_factory=JointSettings)
    clark: ClarkSettings = Field(default_factory=ClarkSettings)
    mcclenahan: McClenahanSettings = Field(default_factory=McClenahanSettings)
    berquist_sherman: BerquistShermanSettings = Field(default_factory=BerquistShermanSettings)
    diagnostics: DiagnosticsSettings = Field(default_factory=DiagnosticsSettings)
    selection: SelectionSettings = Field(default_factory=SelectionSettings)
    movement: MovementSettings = Field(default_factory=MovementSettings)
    cashflows: CashflowSettings = Field(default_factory=CashflowSettings)
    ranges: RangeSettings = Field(default_factory=RangeSettings)
    rollups: RollupSettings = Field(default_factory=RollupSettings)
    covers: dict[str, Cover] = Field(default_factory=dict)
    currency: CurrencySettings | None = None
    reinsurance: ReinsuranceSettings | None = None
    treaties: tuple[Treaty, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    ulae: UlaeSettings | None = None
    booked: tuple[Booked, ...] = ()
    allocation: AllocationSettings | None = None
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    compute: ComputeSettings = Field(default_factory=ComputeSettings)
    origins: Origins = Field(default_factory=dict)


OPERATIONAL = ("compute",)
"""Sections that change no result, so changing them makes no new version."""

OF_THE_LEDGER = ("currency", "adjustments", "booked", "allocation")
READING = ("data", "mapping", "claims", "treaties", "fast_close")
"""Sections that can change the cells that the files are read into."""

PROJECT_WIDE = (
    *READING,
    "simulation",
    "rollups",
    "covers",
    "report",
    *OF_THE_LEDGER,
    *OPERATIONAL,
)
"""Sections that cannot differ by segment."""

BY_ROW = ("checks", "pool", "selection", "ulae", "reinsurance")
"""Sections that may differ within a batch. All others are the same for each of its segments."""

-- The range of the ledger's unpaid amounts to ultimate, in the reporting currency, and where the
-- booked reserve lies in it. It is empty where the ledger only repeats the reserves view.
CREATE TABLE ledger_ranges (
    level VARCHAR, -- book, line, company, class, or booked for the classes of one [[booked]] figure.
    name VARCHAR, -- "all", the name of the line, company or class, or the figure's reserving_class.
    reinsurance VARCHAR, -- gross or net.
    estimate DOUBLE, -- The reserve before any margin.
    margin DOUBLE, -- Management's margin over the estimate.
    booked DOUBLE, -- The estimate plus the margin.
    booked_percentile DOUBLE, -- The chance that the booked reserve is enough, from 0 to 1.
    estimate_percentile DOUBLE, -- The chance that the estimate is enough.
    without_range DOUBLE, -- The part of the estimate that carries no range, and is held fixed.
    without_range_parts VARCHAR, -- What that part is made of, such as "ULAE, adjustments".
    mean DOUBLE, -- The mean outcome.
    std_error DOUBLE, -- Its standard error.
    p5 DOUBLE, -- The 5th percentile.
    p10 DOUBLE, -- The 10th percentile.
    p25 DOUBLE, -- The 25th percentile.
    p50 DOUBLE, -- The 50th percentile.
    p75 DOUBLE, -- The 75th percentile.
    p90 DOUBLE, -- The 90th percentile.
    p95 DOUBLE, -- The 95th percentile.
    p99 DOUBLE, -- The 99th percentile.
    p99_5 DOUBLE -- The 99.5th percentile.
);

-- Paid ULAE against losses by calendar year, where the ULAE ratio is measured and not stated.
-- Amounts are in the reporting currency.
CREATE TABLE ulae_ratios (
    reserving_classes VARCHAR, -- The classes that share the ratio: "all", or their names.
    method VARCHAR, -- classical, kittel or generalised.
    year INTEGER, -- The calendar year.
    paid_ulae DOUBLE, -- The ULAE paid in the year.
    losses DOUBLE, -- The losses that the method sets it against.
    ratio DOUBLE, -- The first over the second.
    selected_ratio DOUBLE -- The ratio of their totals over these years, which the ledger uses.
);

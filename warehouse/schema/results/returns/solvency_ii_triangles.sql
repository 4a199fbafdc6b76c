-- The triangles of template S.19.01, in the reporting currency at the valuation date's rates. They are
-- undiscounted, include ALAE, are net of salvage and have no margin.
CREATE TABLE solvency_ii_triangles (
    company VARCHAR,
    line VARCHAR, -- The standard formula's segment or, for classes that have none, the line of business.
    accident_year INTEGER, -- The accident year, by the calendar year in which it begins.
    year_end DATE, -- The year-end at which the amounts stood. The latest is the valuation date.
    development_year INTEGER, -- Years since the accident year, from 0.
    gross_paid DOUBLE, -- Gross claims paid in the year, not cumulative.
    gross_outstanding DOUBLE, -- Gross case reserves at its end: claims reported but not settled.
    gross_best_estimate DOUBLE, -- The gross undiscounted best estimate at its end, as that date's valuation stored it.
    gross_ulae DOUBLE, -- The part of that which is unallocated expenses.
    net_paid DOUBLE, -- Net claims paid in the year, not cumulative.
    net_outstanding DOUBLE, -- Net case reserves at its end: claims reported but not settled.
    net_best_estimate DOUBLE, -- The net undiscounted best estimate at its end, as that date's valuation stored it.
    net_ulae DOUBLE, -- The part of that which is unallocated expenses.
    reason VARCHAR -- Why any column is NULL.
);

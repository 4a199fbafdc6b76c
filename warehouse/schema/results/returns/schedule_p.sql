-- Schedule P, Parts 2, 3 and 4: net losses and ALAE as booked, net of salvage and without ULAE, in the
-- reporting currency at the valuation date's rates.
CREATE TABLE schedule_p (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    accident_year INTEGER, -- The year in which losses were incurred. NULL for the Prior row.
    year_end DATE, -- The year-end at which the amounts stood. The latest is the valuation date.
    incurred DOUBLE, -- Part 2: the booked ultimate. On the Prior row, the reserve plus what has been paid since the first year-end shown.
    paid DOUBLE, -- Part 3: cumulative payments. On the Prior row, those since the first year-end shown.
    bulk DOUBLE, -- Part 4: bulk and IBNR reserves, with any margin.
    one_year DOUBLE, -- The change in incurred since the last year-end. It is on the valuation date's rows of the years that had begun by then.
    two_year DOUBLE, -- The same since the year-end before that.
    source VARCHAR, -- Where the estimate comes from: ledger, stored valuation, or carried in the data.
    reason VARCHAR -- Why any column is NULL.
);

-- Schedule P's totals by line, and their reconciliation to the ledger: unpaid + ulae = booked.
CREATE TABLE schedule_p_totals (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    one_year DOUBLE, -- The one-year development of Part 2. A positive amount is adverse.
    two_year DOUBLE, -- The two-year development.
    unpaid DOUBLE, -- Part 2 less Part 3, at the valuation date.
    ulae DOUBLE, -- The reserve for adjusting and other expenses, which is not in those parts.
    booked DOUBLE, -- The line's part of sum(net_unpaid) in the ledger.
    reason VARCHAR -- Why any column is NULL.
);

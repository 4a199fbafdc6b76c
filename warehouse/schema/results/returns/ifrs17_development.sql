-- The claims development table of IFRS 17, paragraph 130: undiscounted, without ULAE or any margin, in
-- the reporting currency at the valuation date's rates.
CREATE TABLE ifrs17_development (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    accident_year INTEGER, -- The accident year, by the calendar year in which it begins. NULL for the row of all earlier years.
    year_end DATE, -- The year-end at which the amounts stood. The latest is the valuation date.
    development_year INTEGER, -- Years since the accident year, from 0. NULL for the row of earlier years.
    gross_ultimate DOUBLE, -- The gross estimate of ultimate claims, as it stood then.
    gross_paid DOUBLE, -- Gross claims paid until then.
    gross_unpaid DOUBLE, -- The gross estimate of what was left to pay.
    net_ultimate DOUBLE, -- The net estimate of ultimate claims, as it stood then.
    net_paid DOUBLE, -- Net claims paid until then.
    net_unpaid DOUBLE, -- The net estimate of what was left to pay.
    source VARCHAR, -- Where the estimate comes from: ledger, stored valuation, or carried in the data.
    reason VARCHAR -- Why any column is NULL.
);

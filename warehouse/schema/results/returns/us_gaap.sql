-- The incurred and paid claims development tables of ASC 944-40-50 for the latest ten accident years:
-- net claims and ALAE as booked, in the reporting currency at the valuation date's rates.
CREATE TABLE us_gaap (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    accident_year INTEGER, -- The accident year, by the calendar year in which it begins.
    year_end DATE, -- The year-end at which the amounts stood. The latest is the valuation date.
    incurred DOUBLE, -- The booked ultimate, as it stood then.
    paid DOUBLE, -- Cumulative payments.
    ibnr DOUBLE, -- IBNR plus expected development on reported claims, with any margin.
    claim_count DOUBLE, -- The cumulative number of reported claims. It is on the valuation date's rows.
    source VARCHAR, -- Where the estimate comes from: ledger, stored valuation, or carried in the data.
    reason VARCHAR -- Why any column is NULL.
);

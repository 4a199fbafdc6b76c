-- The average annual percentage payout of incurred claims by age, from the us_gaap view.
CREATE TABLE us_gaap_payout (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    year INTEGER, -- The year of age, from 1.
    payout DOUBLE, -- The simple average of that year's payments over today's incurred claims.
    accident_years INTEGER, -- How many accident years are in the average.
    reason VARCHAR -- Why any column is NULL.
);

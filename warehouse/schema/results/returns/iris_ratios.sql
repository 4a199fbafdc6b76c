-- The NAIC's IRIS ratios 11 to 13, for each company.
CREATE TABLE iris_ratios (
    company VARCHAR,
    ratio INTEGER, -- 11, 12 or 13.
    name VARCHAR, -- What it measures.
    amount DOUBLE, -- The development or the estimated deficiency, in the reporting currency.
    surplus DOUBLE, -- Policyholders' surplus: a year ago for 11, two years ago for 12, and now for 13.
    value DOUBLE, -- The amount over that surplus.
    unusual_from DOUBLE, -- The value at which the usual range ends.
    is_unusual BOOLEAN, -- True if the value is that or more.
    reason VARCHAR -- Why any column is NULL.
);

-- The data as known at the valuation date. Amounts are cumulative, and NULL where not given.
CREATE TABLE triangles (
    segment VARCHAR,
    origin DATE,
    age_months INTEGER, -- Months from the start of the origin period.
    paid DOUBLE, -- Paid losses.
    reported DOUBLE, -- Paid losses plus case reserves.
    carried DOUBLE, -- The booked ultimate, with bulk and IBNR.
    premium DOUBLE, -- Premium, as given.
    exposure DOUBLE, -- Exposure, as given. Methods use premium where there is none.
    reported_count DOUBLE, -- Claims reported.
    closed_count DOUBLE -- Claims closed.
);

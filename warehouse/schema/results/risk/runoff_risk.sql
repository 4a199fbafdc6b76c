-- Mack's error by the future year in which it will show, for every segment with a Mack range.
-- The squares of a segment's std_error add to the square of Mack's.
CREATE TABLE runoff_risk (
    segment VARCHAR,
    year INTEGER, -- Years from the valuation date; 1 is the next twelve months.
    std_error DOUBLE, -- The standard error of that year's claims development result.
    remaining_std_error DOUBLE, -- That of this year and all later ones together. In year 1 it is Mack's.
    measure VARCHAR -- paid or reported: the triangle that it rests on.
);

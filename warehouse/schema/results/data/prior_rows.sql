-- Schedule P's Prior row: all origins older than the triangles. It is in no fit and no total.
CREATE TABLE prior_rows (
    segment VARCHAR,
    paid DOUBLE, -- Paid on those origins since the statement's first year-end (Part 3).
    reported DOUBLE, -- Carried less bulk and IBNR (Part 2 less Part 4).
    carried DOUBLE, -- Those payments plus the reserve still held (Part 2).
    carried_reserve DOUBLE -- The reserve held for those origins: carried less paid.
);

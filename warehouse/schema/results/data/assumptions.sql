-- The assumptions in force, with the reasons given for them.
CREATE TABLE assumptions (
    segment_pattern VARCHAR, -- The segments that it applies to; * is all.
    key VARCHAR, -- The key in reserveflow.toml, with its tables.
    value VARCHAR, -- Its value.
    is_default BOOLEAN, -- True where the assumptions do not state it.
    reason VARCHAR, -- The reason given in the nearest table around the key.
    valid_from DATE, -- The first valuation date at which the value holds. NULL if it has no start.
    valid_until DATE -- The last valuation date at which the value holds. NULL if it has no end.
);

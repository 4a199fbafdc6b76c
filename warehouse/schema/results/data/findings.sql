-- What a reviewer should know about the data, the methods and the results.
CREATE TABLE findings (
    segment VARCHAR, -- The segment, or NULL for a finding about the whole run.
    rule VARCHAR, -- The check that raised it.
    severity VARCHAR, -- warning or info. A critical finding stops the run.
    message VARCHAR, -- What was found.
    source VARCHAR, -- The file and row, for a finding about the data.
    amount DOUBLE -- The amount in question, in the segment's currency. NULL where the rule gives none.
);

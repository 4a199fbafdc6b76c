-- The findings of the valuation that a backtest scored, and the segments that it could not score.
CREATE TABLE backtest_findings (
    segment VARCHAR, -- The segment, or NULL for a finding about the whole run.
    rule VARCHAR, -- The check that raised it.
    severity VARCHAR, -- warning or info. A critical finding stops the run.
    message VARCHAR, -- What was found.
    source VARCHAR, -- The file and row, for a finding about the data.
    amount DOUBLE -- The amount in question, in the segment's currency. NULL where the rule gives none.
);

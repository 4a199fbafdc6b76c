-- The claims that moved most since the prior valuation, for each origin whose actual losses are far
-- from those expected. It needs transactions or loss runs with claim numbers.
CREATE TABLE claim_movements (
    prior_valuation_date DATE,
    segment VARCHAR,
    origin DATE,
    measure VARCHAR,
    claim VARCHAR, -- The claim's number.
    rank INTEGER, -- 1 is the claim that moved most, up or down.
    amount DOUBLE, -- The claim's movement in this segment since the prior valuation.
    actual DOUBLE, -- The movement of the whole origin, as in actual_vs_expected.
    difference DOUBLE -- The whole origin's actual less expected; positive is adverse.
);

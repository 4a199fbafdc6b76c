-- The rate that a return charges on capital, in parts that add up to it.
CREATE TABLE cost_of_capital (
    return_name VARCHAR, -- solvency_ii or ifrs17.
    part VARCHAR, -- stated, or else risk_free, market_risk, tax, other_frictions and earned_on_capital (negative).
    rate DOUBLE -- The part's yearly rate.
);

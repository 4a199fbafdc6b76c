-- What each method and range model predicted at a past valuation date, beside what was paid.
-- Amounts are summed over origins, each to the furthest age that both the triangle and the later
-- data reach, or up to 120 months for a young triangle on an industry benchmark.
-- They are cumulative paid, but for the future_ columns. A backtest has its own run_id and versions.
CREATE TABLE backtests (
    segment VARCHAR,
    model VARCHAR, -- A method, a range model, selected, or textbook_chain_ladder (paid, with no credibility or judgement).
    predicted DOUBLE, -- The prediction. NULL where the model has no answer.
    actual DOUBLE, -- The outcome.
    percentile DOUBLE, -- Where the outcome fell in the model's distribution, from 0 to 1. NULL if it has none.
    p5 DOUBLE, -- The distribution's 5th percentile.
    p95 DOUBLE, -- The distribution's 95th percentile.
    crps DOUBLE, -- The continuous ranked probability score; for a point prediction, the absolute error.
    paid DOUBLE, -- The part that had been paid by the valuation date.
    age_months INTEGER, -- The furthest age that any origin was predicted to.
    line VARCHAR, -- The segment's line.
    regular BOOLEAN, -- True if every origin has data, and premium, paid and reported are above zero throughout.
    future_predicted DOUBLE, -- The payments predicted after the valuation date: predicted less paid.
    future_actual DOUBLE -- The payments that were made after it: actual less paid.
);

-- Each origin's predicted payments beside its true ones, as in Li's (2017) back test. The payments
-- are those after the valuation date. Range models, which are scored on the total, have no rows.
CREATE TABLE backtest_origins (
    segment VARCHAR,
    model VARCHAR, -- A method, selected, or textbook_chain_ladder.
    origin DATE,
    from_age_months INTEGER, -- The origin's age at its latest paid losses before the valuation.
    age_months INTEGER, -- The age that it was predicted to.
    paid DOUBLE, -- What had been paid by the valuation date.
    future_predicted DOUBLE, -- The payments predicted between those ages. NULL where the model has no answer.
    future_actual DOUBLE, -- The payments that were made between them.
    squared_error DOUBLE -- The square of the difference, which Li calls the MSEP.
);

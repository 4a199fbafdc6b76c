-- The change in ultimate since the prior valuation, by driver. An origin's drivers add to its
-- change.
CREATE TABLE movements (
    prior_valuation_date DATE,
    segment VARCHAR,
    origin DATE,
    driver VARCHAR, -- restatement, experience, method, premium, pattern, tail, loss_ratio, recovery_rate, override, new_origin, dropped_origin or residual.
    amount DOUBLE -- The change that it caused; positive is adverse.
);

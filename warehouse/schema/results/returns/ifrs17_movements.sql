-- The reconciliation of IFRS 17, paragraph 100, from the prior valuation, in the reporting currency.
-- For each class and each of gross, ceded and net, all items but closing add up to closing.
CREATE TABLE ifrs17_movements (
    prior_valuation_date DATE,
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    reinsurance VARCHAR, -- gross, ceded or net. A class whose data is only net has only net rows.
    item VARCHAR, -- opening, incurred_claims (the current accident year), changes_in_estimates (earlier years), ulae, unwinding, curve_change, exchange, paid (negative), transferred or closing.
    present_value DOUBLE, -- The item's part of the present value of payments.
    risk_adjustment DOUBLE, -- Its part of the risk adjustment.
    liability DOUBLE, -- The sum of those two, as far as they are known.
    reason VARCHAR -- Why any column is NULL.
);

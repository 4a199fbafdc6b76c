-- The change in the ledger's ultimates since the prior valuation, by driver. A row's drivers add to
-- its change, and a driver that moved nothing has no row.
CREATE TABLE ledger_movements (
    prior_valuation_date DATE,
    reserving_class VARCHAR, -- The reserving class.
    origin DATE,
    component VARCHAR, -- The component, as in the ledger.
    driver VARCHAR, -- exchange, a driver of the movements view, reinsurance, adjustment, ulae or margin.
    gross DOUBLE, -- The change in the gross ultimate; positive is adverse.
    ceded DOUBLE, -- The change in the ceded ultimate.
    net DOUBLE, -- The change in the net ultimate.
    currency VARCHAR -- The currency that the class is written in. The amounts are in the reporting currency.
);

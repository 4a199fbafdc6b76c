-- Solvency II's claims provision by class, in the reporting currency. Amounts are net unless they are
-- named gross or ceded. booked - margin - discount = best_estimate.
CREATE TABLE solvency_ii (
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    company VARCHAR,
    segment_name VARCHAR, -- The class's segment in the standard formula, if solvency_ii.segments gives one.
    booked DOUBLE, -- The class's part of sum(net_unpaid) in the ledger.
    margin DOUBLE, -- Management's margin in that, which is left out.
    undiscounted DOUBLE, -- The net payments that are expected: booked less margin.
    ulae DOUBLE, -- The part of those that is unallocated expenses.
    discount DOUBLE, -- What discounting takes off them.
    best_estimate DOUBLE, -- The net best estimate: discounted, with expenses and without any margin.
    risk_margin DOUBLE, -- The cost of holding the class's capital until it has run off. See capital_run_off.
    technical_provision DOUBLE, -- The best estimate plus the risk margin.
    gross_undiscounted DOUBLE, -- The gross payments that are expected.
    gross_best_estimate DOUBLE, -- The gross best estimate.
    ceded_best_estimate DOUBLE, -- Recoverable from reinsurers, before any allowance for their default.
    capital DOUBLE, -- The class's share of the opening capital: as stated, or else by the standard formula.
    own_deviation DOUBLE, -- The error of next year's claims development result, over the chain ladder's reserve.
    reason VARCHAR -- Why any column is NULL.
);

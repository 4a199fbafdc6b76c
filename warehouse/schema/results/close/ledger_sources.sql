-- The segments behind each projected row of the ledger. Before any stop loss, the row is the sum
-- of their amounts times these weights, times the exchange rate. It is empty where every segment is
-- simply a class's net losses.
CREATE TABLE ledger_sources (
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in.
    origin DATE,
    component VARCHAR, -- The component, as in the ledger.
    segment VARCHAR,
    gross_weight DOUBLE, -- The segment's weight in the gross amounts: -1 for salvage that is given as recoveries.
    net_weight DOUBLE -- Its weight in the net amounts: 0.75 for gross losses under a 25% quota share.
);

-- The ledger's IBNR shared among the units of [allocation], in the reporting currency. The units of
-- a row of the ledger add to its IBNR.
CREATE TABLE allocations (
    reserving_class VARCHAR, -- The reserving class.
    origin DATE,
    component VARCHAR, -- The component, as in the ledger.
    unit VARCHAR, -- The unit's values in the columns of allocation.by, joined by "/".
    gross_ibnr DOUBLE, -- The unit's gross IBNR.
    net_ibnr DOUBLE, -- The unit's net IBNR.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    share DOUBLE, -- The unit's share of the row's IBNR.
    allocated_by VARCHAR -- The key behind that share: allocation.key, or the fallback that took its place.
);

-- IFRS 17's liability for incurred claims by class, in the reporting currency. Amounts are net unless
-- they are named gross or ceded. booked - margin - discount + risk_adjustment = liability.
CREATE TABLE ifrs17 (
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    booked DOUBLE, -- The class's part of sum(net_unpaid) in the ledger.
    margin DOUBLE, -- Management's margin in that, which is left out.
    undiscounted DOUBLE, -- The net payments that are expected: booked less margin.
    ulae DOUBLE, -- The part of those that is unallocated expenses.
    discount DOUBLE, -- What discounting takes off them.
    present_value DOUBLE, -- The present value of the net payments.
    risk_adjustment DOUBLE, -- The net risk adjustment for non-financial risk.
    liability DOUBLE, -- The present value plus the risk adjustment.
    gross_undiscounted DOUBLE, -- The gross payments that are expected.
    gross_present_value DOUBLE, -- Their present value.
    gross_risk_adjustment DOUBLE, -- The risk adjustment before reinsurance.
    gross_liability DOUBLE, -- The liability for incurred claims of the contracts issued.
    ceded_present_value DOUBLE, -- The present value of recoveries from reinsurers.
    ceded_risk_adjustment DOUBLE, -- The risk that they take on: the gross adjustment less the net one.
    ceded_liability DOUBLE, -- The asset for incurred claims of the reinsurance held.
    method VARCHAR, -- How the risk adjustment is set: confidence_level or cost_of_capital.
    range_model VARCHAR, -- The model behind the confidence levels: ranges.model.
    confidence_level DOUBLE, -- The chance that the net liability of the class's whole company is enough, from 0 to 1.
    gross_confidence_level DOUBLE, -- The same for its gross liability.
    class_confidence_level DOUBLE, -- The chance that the net liability of this class alone is enough.
    without_range DOUBLE, -- The part of the present value that carries no range, such as ULAE and adjustments.
    reason VARCHAR -- Why any column is NULL.
);

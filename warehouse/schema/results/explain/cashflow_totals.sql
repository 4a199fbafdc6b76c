-- The discounted reserve, its duration and the inflation stress.
CREATE TABLE cashflow_totals (
    segment VARCHAR,
    unpaid DOUBLE, -- Unpaid losses, undiscounted.
    present_value DOUBLE, -- Unpaid losses, discounted.
    duration_years DOUBLE, -- The mean time to payment, weighted by present value (Macaulay).
    inflation_stress DOUBLE, -- The extra yearly inflation in the stress. NULL if it differs by origin.
    stressed_unpaid DOUBLE, -- Unpaid losses under the stress.
    stressed_present_value DOUBLE -- Their present value.
);

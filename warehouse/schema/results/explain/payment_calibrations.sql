-- The origin that McClenahan's model is calibrated on, beside the model: his Tables I to III. It is
-- empty unless mcclenahan.calibration is set.
CREATE TABLE payment_calibrations (
    segment VARCHAR,
    origin DATE,
    age_months INTEGER, -- Months from the start of the origin period.
    ultimate DOUBLE, -- The ultimate that the model is calibrated to.
    paid DOUBLE, -- Paid losses by this age.
    model_paid DOUBLE, -- The model's.
    paid_in_period DOUBLE, -- Payments since the age before.
    model_paid_in_period DOUBLE, -- The model's.
    reserve DOUBLE, -- The ultimate less paid losses.
    model_reserve DOUBLE -- The model's.
);

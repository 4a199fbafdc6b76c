-- Every method's ultimate by origin, before reinsurance recoveries and overrides.
CREATE TABLE estimates (
    segment VARCHAR,
    origin DATE,
    method VARCHAR, -- The projection method.
    ultimate DOUBLE, -- NULL where the method cannot apply; findings say why.
    std_error DOUBLE, -- The standard error of prediction, where the method has one.
    process_variance DOUBLE, -- The part of its square that is process risk.
    parameter_variance DOUBLE -- The part of its square that is parameter risk.
);

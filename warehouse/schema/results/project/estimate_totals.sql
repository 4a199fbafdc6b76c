-- Every method's ultimate for all origins together.
CREATE TABLE estimate_totals (
    segment VARCHAR,
    method VARCHAR, -- The projection method.
    ultimate DOUBLE, -- NULL if any origin's is.
    std_error DOUBLE, -- The standard error of prediction of the total, with covariances between origins. NULL if assumptions by origin mix two models.
    process_variance DOUBLE, -- The part of its square that is process risk.
    parameter_variance DOUBLE -- The part of its square that is parameter risk.
);

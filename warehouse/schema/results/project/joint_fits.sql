-- The joint paid and reported model beside the two stand-alone ones.
CREATE TABLE joint_fits (
    segment VARCHAR,
    model VARCHAR, -- joint, paid or reported.
    ultimate DOUBLE, -- Ultimate losses, all origins together.
    std_error DOUBLE, -- Their standard error of prediction.
    loss_ratio DOUBLE, -- Ultimate losses per unit of exposure.
    residual_sum_of_squares DOUBLE, -- The weighted residual sum of squares.
    degrees_of_freedom INTEGER, -- Observations less parameters.
    variance_scale DOUBLE -- What the variances were multiplied by: 1 unless they are relative.
);

-- The covariance of every pair of joint_parameters, in both orders. It is filled only where some
-- key of [joint] is set, such as covariance = true.
CREATE TABLE joint_covariances (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The first parameter's age. NULL for the tail.
    other_measure VARCHAR, -- The second parameter's measure.
    other_age_months INTEGER, -- Its age. NULL for the tail.
    covariance DOUBLE -- The covariance of the two estimates.
);

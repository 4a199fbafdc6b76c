-- Residuals of the joint model's increments.
CREATE TABLE joint_residuals (
    segment VARCHAR,
    measure VARCHAR,
    origin DATE,
    age_months INTEGER, -- The age at which the increment ends.
    exposure DOUBLE, -- The origin's exposure in the model.
    fitted DOUBLE, -- The fitted increment.
    studentised DOUBLE -- The residual over its own standard deviation.
);

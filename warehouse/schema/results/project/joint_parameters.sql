-- The joint model's fitted parameters. Each measure's add to its ultimate per unit of exposure.
CREATE TABLE joint_parameters (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The age at which the increment ends. NULL for the tail.
    estimate DOUBLE, -- Halliwell's beta: the expected increment per unit of exposure.
    std_error DOUBLE -- Its standard error.
);

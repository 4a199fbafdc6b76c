-- The weights behind each selected ultimate, after any fallback. They add to 1.
CREATE TABLE selections (
    segment VARCHAR,
    origin DATE,
    method VARCHAR, -- The projection method.
    weight DOUBLE -- Its weight.
);

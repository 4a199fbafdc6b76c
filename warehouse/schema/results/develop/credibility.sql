-- How each year of development was weighed against the pool, before smoothing, floors and manual
-- factors. The three weights add to 1.
CREATE TABLE credibility (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The age that the factors start from.
    to_age_months INTEGER, -- The age that they run to: a year later, except at a triangle's ends.
    factor DOUBLE, -- The weighted factor.
    own_factor DOUBLE, -- The segment's own average.
    own_weight DOUBLE, -- Its credibility.
    pool_factor DOUBLE, -- The weighted median of the peers' averages. NULL without peers.
    pool_weight DOUBLE, -- The weight of the pool's factor.
    typical_factor DOUBLE, -- The segment's median link ratio, held no further from 1 than at earlier ages.
    typical_weight DOUBLE, -- The weight of the typical factor, which stands in where peers are few.
    pool VARCHAR, -- The pool's name: pool.name, or else the line.
    peers INTEGER, -- How many other segments, reserved or reference, had a say.
    effective_ratios DOUBLE, -- The number of yearly link ratios, less where one year dominates.
    noise DOUBLE -- How far the average factors miss the segment's own cells, as a share of the losses.
);

-- The prior valuation's segments that were renamed, merged or split, and what each is compared with.
CREATE TABLE regrouped_segments (
    prior_valuation_date DATE,
    segment_before VARCHAR, -- The segment's name at the prior valuation.
    segment VARCHAR, -- The segment that it, or a part of it, is now.
    origin DATE,
    share DOUBLE -- The share of the prior ultimate that passed to it; 1 unless it was split.
);

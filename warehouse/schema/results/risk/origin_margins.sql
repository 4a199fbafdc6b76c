-- Each segment's part of the book's margin, shared so that its origins all stand at one percentile
-- of their own ultimate ranges. Amounts are net, and in the reporting currency.
CREATE TABLE origin_margins (
    segment VARCHAR,
    origin DATE,
    model VARCHAR, -- The chosen range model; mixed if the segments' differ.
    common_percentile DOUBLE, -- Each origin's percentile, from 0 to 1. NULL if none gives the segment's margin, or all do.
    margin DOUBLE -- What is added to the origin's selected reserve. They add to the segment's margin at the book level; NULL if no percentile gives that.
);

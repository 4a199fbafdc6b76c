-- A group's unpaid losses at rollups.margin_percentile, shared so that its segments all stand
-- at one percentile of their own ultimate ranges. Amounts are net, and in the reporting currency.
CREATE TABLE margins (
    level VARCHAR, -- book, line or company.
    name VARCHAR, -- The line or the company; all for the book.
    model VARCHAR, -- The range model.
    segment VARCHAR,
    total_percentile DOUBLE, -- The group's percentile, from 0 to 1.
    common_percentile DOUBLE, -- Each segment's percentile, from 0 to 1. NULL if none gives the total, or all do.
    unpaid DOUBLE, -- The segment's unpaid losses there. They add to the group's.
    margin DOUBLE -- That less the selected reserve.
);

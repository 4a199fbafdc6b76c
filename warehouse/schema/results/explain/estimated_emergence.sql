-- What --roll-forward added between the end of the data and the valuation date. A version with
-- rows here is estimated.
CREATE TABLE estimated_emergence (
    segment VARCHAR,
    origin DATE,
    data_date DATE, -- The date at which the segment's data ends.
    paid DOUBLE, -- The payments expected since then.
    reported DOUBLE, -- The change in reported losses expected since then.
    premium DOUBLE, -- The premium taken to have been earned since then.
    is_new_origin BOOLEAN -- True for an origin that began after the data ends.
);

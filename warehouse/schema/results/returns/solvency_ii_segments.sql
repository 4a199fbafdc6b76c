-- Reserve risk by the standard formula, beside the undertaking-specific deviation by method 2. Amounts
-- are net, and in the reporting currency. Each company stands alone.
CREATE TABLE solvency_ii_segments (
    company VARCHAR,
    segment_number INTEGER, -- The segment's number in Regulation 2015/35, Annex II.
    segment_name VARCHAR, -- Its name.
    volume DOUBLE, -- The net best estimate of its classes, or zero if that is negative.
    standard_deviation DOUBLE, -- The standard deviation for reserve risk in Annex II.
    standalone_capital DOUBLE, -- Three times that deviation times the volume.
    capital DOUBLE, -- The segment's contribution to its company's capital, after diversification. These add up.
    own_deviation DOUBLE, -- The error of next year's claims development result, over the chain ladder's reserve.
    years INTEGER, -- The accident years of data in its longest class.
    credibility DOUBLE, -- The weight on the own deviation.
    specific_deviation DOUBLE, -- The own and the standard deviations, weighed by that credibility.
    specific_capital DOUBLE, -- The contribution if all segments use their specific deviations.
    reason VARCHAR -- Why any column is NULL.
);

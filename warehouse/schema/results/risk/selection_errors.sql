-- The two errors that the blumsohn_laufer range mixes. It is empty unless that model is asked for.
CREATE TABLE selection_errors (
    segment VARCHAR,
    selected_unpaid DOUBLE, -- The selected reserve, which is the range's mean.
    selection_error DOUBLE, -- The standard deviation of the reserves that other selections give.
    process_error DOUBLE, -- The standard error given the selection: Mack's, unless ranges.process_cv states it.
    std_error DOUBLE -- The two together.
);

-- What each input file holds, and what became of it. For each column, the row whose outcome is
-- held equals the sum of the others.
CREATE TABLE file_account (
    file VARCHAR, -- The input file.
    sheet VARCHAR, -- The sheet, in a workbook.
    table_row INTEGER, -- The first row of the table, which tells it from others on the sheet.
    heading VARCHAR, -- The column. NULL for the count of rows, and for cells outside any table.
    measure VARCHAR, -- What the amounts were read as, if they were read.
    outcome VARCHAR, -- held, used, read (of rows), labels, or the reason for leaving it out.
    rows BIGINT, -- The number of rows below the header of a long table.
    cells BIGINT, -- The number of non-empty cells.
    amount DOUBLE, -- Their total as the file writes it, before data.scale.
    first_row INTEGER, -- The row of the first of them.
    amount_in_question DOUBLE -- Where a warning was raised: the amount lost, or the change made.
);

"""Reading an actuary's edits back from the workbook, as assumptions."""

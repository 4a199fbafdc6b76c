"""The workbook's sheets of the returns. All are in the reporting currency."""

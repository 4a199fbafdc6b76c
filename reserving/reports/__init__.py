"""The review pack: an HTML report and an Excel workbook, from a published version's views."""

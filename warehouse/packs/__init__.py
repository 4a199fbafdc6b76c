"""Review packs: a version's report and workbook, written from the warehouse."""

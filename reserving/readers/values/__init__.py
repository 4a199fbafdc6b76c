"""Single values as people write them: headings, dates, ages and numbers."""

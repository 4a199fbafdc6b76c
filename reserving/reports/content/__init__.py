"""What the page and the workbook both show: figures, rankings and sentences."""

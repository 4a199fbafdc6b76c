"""The warehouse's tables: a commented SQL file each, and the code that reads them."""

"""From a table as it is spelled to the cells that it means."""

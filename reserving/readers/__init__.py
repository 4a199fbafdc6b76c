"""Readers that turn files, as actuaries keep them, into cells."""

"""Cells whose value is lost: errors, and formulas that were saved without their result.

The workbook parser reads both as blank, so each format's own records are searched for them.
"""

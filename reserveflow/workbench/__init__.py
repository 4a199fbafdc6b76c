"""The workbench: a local page on which to make selections with the answer in view."""

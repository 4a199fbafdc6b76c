"""The triangles of a reserving class: its components, reinsurance and currencies."""

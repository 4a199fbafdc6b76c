"""What a table says of its components, its reinsurance and its currencies."""

"""Krivo (2009), his update to D'Arcy's "A Strategy for Property-Liability Insurers in
Inflationary Times". Margins, returns and inflation are in percentage points throughout."""

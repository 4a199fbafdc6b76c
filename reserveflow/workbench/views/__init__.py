"""What the page is sent: each file builds one part of it, as plain data."""

"""The booked figures by accident year at each year-end, and the tables made of them."""

"""Rule 1 of production: from orders to what is taken from stock, made or bought."""

"""From orders to supply, operations and the deliveries between them."""

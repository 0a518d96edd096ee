"""Small time-delay neural networks, and the elements that use them."""

"""Tables of numbers that edit a model."""

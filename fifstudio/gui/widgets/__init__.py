"""Controls that panels are built from."""

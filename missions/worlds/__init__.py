"""World files, and the floor plans that they name."""

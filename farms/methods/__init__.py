"""The equations of the farm guides that a canton has no use for."""

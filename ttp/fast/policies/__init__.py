"""The policies that plan with the fast engine's arrays."""

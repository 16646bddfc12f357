"""Binary and structured formats."""

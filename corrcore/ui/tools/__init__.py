"""The pages that work across problems."""

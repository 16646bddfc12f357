"""What people have said: read from their tables, and held as each person's order of some items."""

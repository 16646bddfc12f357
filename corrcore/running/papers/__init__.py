"""The papers' experiments: how one is declared, their list, and running one."""

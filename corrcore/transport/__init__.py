"""Optimal transport: Sinkhorn, relaxed marginals, the hypergradient and assignment."""

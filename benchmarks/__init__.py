"""The helpers beside their peers: python -m benchmarks [row ...]. docs/performance.md gives the method."""

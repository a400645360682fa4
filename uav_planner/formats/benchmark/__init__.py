"""The instances of public routing benchmarks."""

"""What the benchmarks measure with, or against. Nothing here is a benchmark itself."""

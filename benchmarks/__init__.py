"""Speed, memory and quality. Run with ``make bench``; docs/performance.md has the method."""

# Set in the environment, this leaves the last release out of every comparison.
NO_RELEASE = "BENCH_NO_RELEASE"

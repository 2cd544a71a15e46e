"""Speed, memory and quality. Run with ``make bench``; docs/performance.md has the method."""

"""Speed, memory and quality, measured. Run with ``make bench``; docs/performance.md has the method."""

"""What patients feel, once the cost is settled: fewer visits, dates near the ideal, short waits, a known face."""

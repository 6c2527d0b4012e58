"""What docs/benchmarks.md reports, in a folder for each subject."""

"""Corpus readers, the job folder, Parquet schemas, DuckDB views."""

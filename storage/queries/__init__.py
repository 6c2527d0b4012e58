"""A job's tables in DuckDB: the views, the checked files under them, and what a query may do."""

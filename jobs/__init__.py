"""Shards, Ray actors, retries, resume: the only package that imports Ray."""

"""`s3://` URLs: a bucket's objects, the client that asks for them, and a lease on a job there."""

from tflex.storage.s3.bucket import Bucket

__all__ = ["Bucket", "is_url"]


def is_url(name: str) -> bool:
    return name.startswith("s3://")

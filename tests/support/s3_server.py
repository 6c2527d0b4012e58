"""A moto server on loopback, with the environment that leads to it."""

import contextlib

import boto3
import pytest
from moto.server import ThreadedMotoServer

from tests.support.running import free_port


@contextlib.contextmanager
def bucket_named(name, host="127.0.0.1"):
    """Another host is for a network namespace of the test's own."""
    port = free_port()
    settings = {
        "ENDPOINT_URL": f"http://{host}:{port}",
        "EC2_METADATA_DISABLED": "true",
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "DEFAULT_REGION": "us-east-1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for key, value in settings.items():
            patch.setenv(f"AWS_{key}", value)
        server = ThreadedMotoServer(host, port, verbose=False)
        server.start()
        try:
            resource = boto3.resource("s3", endpoint_url=settings["ENDPOINT_URL"])
            yield (bucket := resource.create_bucket(Bucket=name))
            bucket.objects.delete()
        finally:
            server.stop()

"""A moto server on loopback, with the environment that leads to it."""

import contextlib
import os
import threading

import boto3
import pytest
from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
from werkzeug import Request, Response
from werkzeug.serving import make_server


def s3_error(status, code, **headers):
    body = f"<Error><Code>{code}</Code><Message>{code}</Message></Error>"
    return Response(body, status, {name.replace("_", "-"): v for name, v in headers.items()})


class Server:
    """It takes one request at a time, so that a conditional write is atomic as on S3."""

    def __init__(self):
        self._moto, self._turn = DomainDispatcherApplication(create_backend_app), threading.Lock()
        #: A test may put a function here that takes the request, and `answer` to pass it on.
        self.fault = None

    def __call__(self, environment, start_response):
        def answer():
            with self._turn:
                return Response.from_app(self._moto, environment, buffered=True)

        response = self.fault(Request(environment), answer) if self.fault else answer()
        return response(environment, start_response)


@contextlib.contextmanager
def bucket_named(name, host="127.0.0.1", server=None):
    """Another host is for a network namespace of the test's own."""
    listener = make_server(host, 0, server or Server(), threaded=True)
    settings = {
        "ENDPOINT_URL": f"http://{host}:{listener.port}",
        "EC2_METADATA_DISABLED": "true",
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "DEFAULT_REGION": "us-east-1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for key in [key for key in os.environ if key.startswith("AWS_")]:
            patch.delenv(key)
        for key, value in settings.items():
            patch.setenv(f"AWS_{key}", value)
        threading.Thread(target=listener.serve_forever, args=[0.05], daemon=True).start()
        try:
            resource = boto3.Session().resource("s3", endpoint_url=settings["ENDPOINT_URL"])
            yield (bucket := resource.create_bucket(Bucket=name))
            listener.app.fault = None
            bucket.objects.delete()
        finally:
            listener.shutdown()
            listener.server_close()

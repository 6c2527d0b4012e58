"""The objects of one bucket."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import cached_property, partial
from itertools import chain
from typing import IO, Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from tflex.errors import OptionError
from tflex.storage.ranges import RangeFile
from tflex.storage.s3.client import Client, ConditionFailedError

_SETTINGS = ("endpoint_override", "region", "scheme")
_READ_BYTES, _PART_BYTES = 4 << 20, 32 << 20


class Version(NamedTuple):
    """An object as it was at one moment."""

    data: bytes
    tag: str
    #: The seconds since it was written, by the server's clock alone.
    age: float


class Bucket:
    """Paths are `bucket/key`. Every failure is an `OSError`."""

    def __init__(self, url: str) -> None:
        path, *query = re.split(r"\?(?=\w+=)", url.removeprefix("s3://"), maxsplit=1)
        self.path = path.rstrip("/")
        if not re.fullmatch(r"[\w.-]+(/[^/]+)*", self.path):
            raise OptionError(
                "an S3 URL is s3://bucket/key, and credentials come from the environment"
            )
        settings = {
            "endpoint_override": _setting("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"),
            "region": _setting("AWS_REGION", "AWS_DEFAULT_REGION"),
            **dict(parse_qsl("".join(query))),
        }
        if unknown := settings.keys() - _SETTINGS:
            raise OptionError(f"an S3 URL may set {', '.join(_SETTINGS)}, not {min(unknown)}")
        self._settings = {name: value for name, value in settings.items() if value}
        #: It leads to the same server on a machine whose environment differs.
        self.url = f"s3://{self.path}?{urlencode(self._settings)}" if self._settings else url

    @cached_property
    def _client(self) -> Client:
        endpoint = self._settings.get("endpoint_override")
        if endpoint and "://" not in endpoint:
            endpoint = f"{self._settings.get('scheme', 'https')}://{endpoint}"
        return Client(endpoint, self._settings.get("region"))

    def _request(
        self,
        operation: str,
        path: str,
        before_repeat: Callable[[], None] | None = None,
        **parameters: Any,
    ) -> dict[str, Any]:
        return self._client.request(operation, _address(path) | parameters, before_repeat)

    def size(self, path: str) -> int | None:
        """None unless an object has this path."""
        with suppress(FileNotFoundError):
            if "/" in path:
                return int(self._request("head_object", path)["ContentLength"])
        return None

    def sizes(self, folder: str) -> dict[str, int]:
        """The size of each file under the folder, at any depth."""
        bucket, _, prefix = f"{folder}/".partition("/")
        parameters = {"Bucket": bucket, "Prefix": prefix}
        found: dict[str, int] = {}
        while True:
            page = self._client.request("list_objects_v2", parameters)
            files = [one for one in page.get("Contents", ()) if not one["Key"].endswith("/")]
            found |= {f"{bucket}/{one['Key']}": one["Size"] for one in files}
            if not page.get("IsTruncated"):
                return found
            parameters["ContinuationToken"] = page["NextContinuationToken"]

    def read(self, path: str) -> Version:
        """In one request, so that an object which is replaced meanwhile comes whole."""
        answer = self._request("get_object", path)
        age = 0.0
        if now := answer["ResponseMetadata"]["HTTPHeaders"].get("date"):
            age = (parsedate_to_datetime(now) - answer["LastModified"]).total_seconds()
        return Version(answer["Body"], answer["ETag"], age)

    def read_range(self, path: str, start: int, end: int, tag: str | None = None) -> bytes:
        """With a `tag`, it raises `ConditionFailedError` if the object has been replaced."""
        condition: dict[str, Any] = {"IfMatch": tag} if tag else {}
        answer = self._request("get_object", path, Range=f"bytes={start}-{end - 1}", **condition)
        return bytes(answer["Body"])

    def open(self, path: str) -> IO[bytes]:
        """All that is read comes from the object as it is now."""
        head = self._request("head_object", path)
        read = partial(self.read_range, path, tag=head["ETag"])
        return io.BufferedReader(RangeFile(read, head["ContentLength"]), _READ_BYTES)

    def write(self, path: str, source: IO[bytes], before_repeat: Callable[[], None]) -> None:
        """Store all of it or nothing. `before_repeat` may raise, to give up a delayed write."""
        request = partial(self._request, path=path, before_repeat=before_repeat)
        parts = iter(partial(source.read, _PART_BYTES), b"")
        first, second = next(parts, b""), next(parts, None)
        if second is None:
            request("put_object", Body=first)
            return
        request = partial(request, UploadId=request("create_multipart_upload")["UploadId"])
        try:
            stored = [
                {"PartNumber": n, "ETag": request("upload_part", PartNumber=n, Body=part)["ETag"]}
                for n, part in enumerate(chain([first, second], parts), 1)
            ]
            request("complete_multipart_upload", MultipartUpload={"Parts": stored})
        except BaseException:
            with suppress(OSError):  # its parts would be paid for
                request("abort_multipart_upload")
            raise

    def replace(self, path: str, data: bytes, tag: str | None) -> str | None:
        """Write it only if the object has this tag, or for None is missing. Return the new tag."""
        condition: dict[str, Any] = {"IfMatch": tag} if tag else {"IfNoneMatch": "*"}
        try:
            return str(self._request("put_object", path, Body=data, **condition)["ETag"])
        except (ConditionFailedError, FileNotFoundError):
            return None

    def copy(self, source: str, path: str) -> None:
        self._request("copy_object", path, CopySource=_address(source))

    def delete(self, path: str) -> None:
        with suppress(FileNotFoundError):
            self._request("delete_object", path)


def _address(path: str) -> dict[str, str]:
    bucket, _, key = path.partition("/")
    return {"Bucket": bucket, "Key": key}


def _setting(*names: str) -> str | None:
    return next(filter(None, map(os.environ.get, names)), None)

"""Requests to S3 through botocore, repeated while the server is busy or out of reach."""

from __future__ import annotations

import errno
import math
import os
import random
import time
from collections.abc import Callable
from typing import Any

_CONNECT_SECONDS, _READ_SECONDS, _CONNECTIONS = 3, 30, 40
#: botocore counts attempts and rations them among threads, so it gives up within seconds.
_PATIENCE_SECONDS = 120.0
_FEWEST_ATTEMPTS, _FIRST_PAUSE, _LONGEST_PAUSE = 3, 0.2, 4.0
_PASSING_STATUSES = (429, 500, 502, 503, 504)
_PASSING_CODES = ("RequestTimeout", "ConditionalRequestConflict", "InternalError", "SlowDown")
_MISSING_CODES = ("NoSuchKey", "404")


class ConditionFailedError(OSError):
    """An object is no longer the one that the request named."""


class Client:
    """It follows a bucket to its region. Every failure is an `OSError`."""

    def __init__(self, endpoint: str | None, region: str | None) -> None:
        # Or botocore would ask the cloud metadata address for credentials.
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        import botocore.session
        from botocore.config import Config
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            session = botocore.session.Session()
            config = Config(
                # Without credentials, a public bucket can still be read.
                signature_version=None if session.get_credentials() else botocore.UNSIGNED,
                connect_timeout=_CONNECT_SECONDS,
                read_timeout=_READ_SECONDS,
                max_pool_connections=_CONNECTIONS,
                retries={"total_max_attempts": 1},
                # Not every server that speaks S3 knows the newer checksums, and a job has its own.
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            )
            self._s3 = session.create_client("s3", region, endpoint_url=endpoint, config=config)
        except (BotoCoreError, ClientError, ValueError) as error:
            raise OSError(str(error)) from None
        self._has_answered = False
        #: When the first request failed, if none has succeeded since.
        self._failing_since = math.inf

    def request(
        self,
        operation: str,
        parameters: dict[str, Any],
        before_repeat: Callable[[], None] | None = None,
    ) -> dict[str, Any]:
        """Return the server's answer, with its `Body` as bytes."""
        from botocore.exceptions import BotoCoreError, ClientError

        started, attempt = time.monotonic(), 0
        while True:
            attempt += 1
            try:
                return self._attempt(operation, parameters)
            except (BotoCoreError, ClientError) as error:
                self._has_answered |= isinstance(error, ClientError)
                if not _may_pass(error):
                    raise _os_error(error) from None
                self._failing_since = min(self._failing_since, time.monotonic())
                if attempt >= _FEWEST_ATTEMPTS and not self._is_worth_waiting(started):
                    raise _os_error(error) from None
            time.sleep(random.uniform(0.5, 1) * min(_FIRST_PAUSE * attempt**2, _LONGEST_PAUSE))
            if before_repeat:
                before_repeat()

    def _attempt(self, operation: str, parameters: dict[str, Any]) -> dict[str, Any]:
        answer: dict[str, Any] = getattr(self._s3, operation)(**parameters)
        if "Body" in answer:
            answer["Body"] = answer["Body"].read()
        self._has_answered, self._failing_since = True, math.inf
        return answer

    def _is_worth_waiting(self, started: float) -> bool:
        """A server that has never answered is likely a wrong address. An outage is sat out once."""
        waited = time.monotonic() - min(started, self._failing_since)
        return self._has_answered and waited < _PATIENCE_SECONDS


def _status_and_code(error: Exception) -> tuple[int | None, str | None]:
    answer = getattr(error, "response", None) or {}
    status = answer.get("ResponseMetadata", {}).get("HTTPStatusCode")
    return status, answer.get("Error", {}).get("Code")


def _may_pass(error: Exception) -> bool:
    from botocore import exceptions

    status, code = _status_and_code(error)
    broken = (
        exceptions.ConnectionError,
        exceptions.HTTPClientError,
        exceptions.IncompleteReadError,
    )
    return isinstance(error, broken) or status in _PASSING_STATUSES or code in _PASSING_CODES


def _os_error(error: Exception) -> OSError:
    status, code = _status_and_code(error)
    if code in _MISSING_CODES:
        return FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
    if status == 412:
        return ConditionFailedError("it was replaced while it was being read")
    return OSError(str(error).replace(" (reached max retries: 0)", ""))

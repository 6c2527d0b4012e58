"""Every use of Ray's private names. A missing one costs speed or quiet, and never safety."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import ray

#: Unless this file is in its home folder, Ray's head asks cloud metadata addresses where it runs.
BOOTSTRAP_FILE = "ray_bootstrap_config.yaml"
_BOOTSTRAP_READER = Path(ray.__file__).parent / "dashboard/modules/usage_stats/usage_stats_head.py"
_SERVICES = "ray._private.services"
_LISTENS_EVERYWHERE = "ray._private.ray_constants.ENABLE_RAY_CLUSTER"
_TRIED_VERSIONS = ("2.61.",)

#: Ray would print pages on standard output about each death, which `shards` records.
NO_WORKER_LOGS = {"ray._private.worker._worker_logs_enabled": False}
NO_SIGNAL_HANDLERS = {
    "ray._private.utils.set_sigterm_handler": lambda _: None,
    "ray._private.ray_constants.RAY_DISABLE_FAILURE_SIGNAL_HANDLER": True,
}
#: Ray puts the current folder first on its workers' path, unless the job has one of its own.
NO_CURRENT_FOLDER = {"ray.job_config.JobConfig._runtime_env_has_working_dir": lambda _: True}
#: `ray.init` has no way to leave out the services that a job never uses, and waits for them.
NO_SPARE_SERVICES = {
    "ray._private.node.Node.start_api_server": lambda *_, **__: None,
    "ray._private.node.Node.start_monitor": lambda *_, **__: None,
    "ray._private.node.Node.start_log_monitor": lambda *_, **__: None,
    "ray._private.utils.get_dashboard_dependency_error": ImportError,
}


@contextmanager
def overriding(values: Mapping[str, Any], on_any_version: bool = True) -> Iterator[None]:
    """Give these values to those of the names that Ray has, for the length of the block."""
    is_safe = on_any_version or ray.__version__.startswith(_TRIED_VERSIONS)
    with ExitStack() as stack:
        for name, value in values.items():
            if is_safe and (own := _find(name)) is not None:
                owner, _, attribute = name.rpartition(".")
                stack.callback(setattr, _find(owner), attribute, own)
                setattr(_find(owner), attribute, value)
        yield


@contextmanager
def on_loopback() -> Iterator[None]:
    """Refuses a Ray that has lost the switches which keep it on this machine."""
    is_quiet = _BOOTSTRAP_READER.is_file() and BOOTSTRAP_FILE in _BOOTSTRAP_READER.read_text()
    if not is_quiet or _find(_LISTENS_EVERYWHERE) is None:
        raise _refusal()
    with overriding({_LISTENS_EVERYWHERE: False}):
        try:
            yield
        finally:
            _reload_authentication()


@contextmanager
def services_at_home(home: str) -> Iterator[None]:
    """Give this home folder to Ray's services. The raylet and its actors keep the user's own."""
    start, head = (_find(f"{_SERVICES}.start_{name}") for name in ("ray_process", "api_server"))
    if not (start and head and "start_ray_process(" in inspect.getsource(head)):
        raise _refusal()

    def start_at_home(command: list[str], process_type: str, *more: Any, **options: Any) -> Any:
        if process_type != "raylet":
            options["env_updates"] = (options.get("env_updates") or {}) | {"HOME": home}
        return start(command, process_type, *more, **options)

    with overriding({f"{_SERVICES}.start_ray_process": start_at_home}):
        yield


def require_token() -> None:
    """Make this process use the token that the environment now has."""
    _reload_authentication()
    mode = _find("ray._raylet.get_authentication_mode")
    if not mode or mode() != _find("ray._raylet.AuthenticationMode.TOKEN"):
        raise _refusal()


def _reload_authentication() -> None:
    """Ray reads its mode and its token once for the life of the process."""
    if configure := _find("ray._raylet.Config.initialize"):
        configure("")
    if loader := _find("ray._raylet.AuthenticationTokenLoader"):
        loader.instance().reset_cache()


def _refusal() -> RuntimeError:
    advice = f"install Ray {_TRIED_VERSIONS[-1]}x, or start Ray yourself and give --address"
    return RuntimeError(f"Ray {ray.__version__} cannot be kept on this machine; {advice}")


def started_process_ids() -> list[int]:
    """Of the Ray that this process started, if any."""
    kinds = _find("ray._private.worker._global_node.all_processes") or {}
    return [started.process.pid for kind in kinds.values() for started in kind]


def _find(name: str) -> Any:
    try:
        return resolve_name(name)
    except (ImportError, AttributeError):
        return None

"""A relay on loopback that delays each request, as the way to a real bucket would."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import get_context


@contextmanager
def delayed(port: int, seconds: float) -> Iterator[int]:
    """Gives the port that leads to that one."""
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        relay = get_context("spawn").Process(target=_serve, args=(listener, port, seconds))
        relay.start()
        try:
            yield listener.getsockname()[1]
        finally:
            relay.kill()


def _serve(listener: socket.socket, port: int, seconds: float) -> None:
    async def connect(requests: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        answers, to_server = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(
            _pass_on(requests, to_server, 0), _pass_on(answers, to_client, seconds)
        )

    async def serve() -> None:
        await (await asyncio.start_server(connect, sock=listener)).serve_forever()

    asyncio.run(serve())


async def _pass_on(source: asyncio.StreamReader, sink: asyncio.StreamWriter, delay: float) -> None:
    with suppress(ConnectionError):
        while data := await source.read(1 << 16):
            if data.startswith(b"HTTP/"):  # an answer begins
                await asyncio.sleep(delay)
            sink.write(data)
            await sink.drain()
    sink.close()

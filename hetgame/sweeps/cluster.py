"""Points on a Dask cluster, which runs again what a lost worker held."""

import asyncio
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import islice
from typing import Any
from uuid import uuid4

from hetgame.errors import InputError
from hetgame.sweeps.grid import Grid
from hetgame.sweeps.worker import LOST, Notices, Parcel, Row, parcel_of, run_sent

_CONNECT_SECONDS = 5
_IN_FLIGHT = 2000


def _same(parcel: Parcel) -> Parcel:
    return parcel


def _run(parcel: Parcel, point: int, topic: str) -> Row:
    from distributed import get_worker

    worker = get_worker()
    return run_sent(parcel, point, lambda message: worker.log_event(topic, message))


async def _greet(address: str) -> None:
    """Dask's client would wait for ever on a port that is open and says nothing."""
    from distributed import Security
    from distributed.comm import connect

    greeting = connect(address, _CONNECT_SECONDS, **Security().get_connection_args("client"))
    await (await asyncio.wait_for(greeting, 1.2 * _CONNECT_SECONDS)).close()


def _connect(address: str) -> Any:
    if find_spec("distributed") is None:
        raise InputError(
            'a scheduler needs the cluster extra. In a clone of hetgame: pip install ".[cluster]"'
        )
    from distributed import Client

    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has a loop already
            thread.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask's errors for a bad address are of many kinds
        raise InputError(
            f"scheduler {address}: cannot reach it ({str(error) or 'no answer'}). Give the "
            "address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        ) from None


def on_cluster(
    grid: Grid, points: Sequence[int], address: str
) -> Generator[tuple[int, Row], None, None]:
    """Each point with its row, as they finish."""
    parcel = parcel_of(grid)
    notices = Notices()
    topic = f"hetgame-{uuid4()}"
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        client.subscribe_topic(topic, lambda event: notices.pass_on(event[1]))
        if not client.nthreads():
            warnings.warn(f"Waiting for a worker: dask worker {address}", stacklevel=2)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, not scattered data: the scheduler can make it again when its holders die.
            shared = client.submit(_same, parcel, pure=False)
        waiting = iter(points)
        sent = {}
        finished = as_completed(loop=client.loop)

        def send(count: int) -> None:
            for point in islice(waiting, count):
                future = client.submit(_run, shared, point, topic, pure=False, priority=-point)
                sent[future] = point
                finished.add(future)

        send(_IN_FLIGHT)
        for future in finished:
            try:
                row = future.result()
                send(1)
            except KilledWorker:
                row = {"error": LOST}
                send(1)
            except Exception as error:  # a point's own errors are in its row, so not these
                raise InputError(
                    f"scheduler {address}: the cluster failed ({type(error).__name__}: {error}). "
                    "The scheduler and the workers must stay up, and have the same hetgame as "
                    "here. Finished rows are kept"
                ) from None
            yield sent.pop(future), row

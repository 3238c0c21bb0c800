"""The search for the best association under traffic, kept out of the pictures' way."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from hetgame.game import HetNetModel
from hetgame.game.traffic.best_found import BestFound


class Searches:
    """It searches on a thread of its own, and calls `on_found` from there when a search ends.

    Only the present drop and demand are searched. Without `on_found`, whoever asks for an
    efficiency waits for it.
    """

    def __init__(self, on_found: Callable[[], None] | None) -> None:
        self._on_found = on_found
        self._thread = ThreadPoolExecutor(1)
        self._lasting: set[BestFound] = set()  # those of which the history has rounds
        self._latest: BestFound | None = None
        self._search: Future[None] | None = None

    def note(self, model: HetNetModel) -> None:
        """The model has played a round."""
        optimum = model.game.optimum
        if isinstance(optimum, BestFound) and model.motion is None:
            self._lasting.add(optimum)

    @contextmanager
    def withheld(self, model: HetNetModel) -> Iterator[None]:
        """Meanwhile, what has not been found yet is unknown. The search then starts."""
        present = model.game.optimum
        if self._on_found is None or not isinstance(present, BestFound):
            yield
            return
        self.note(model)
        self._raise_any_failure()
        unknown = [each for each in self._lasting | {present} if not each.is_searched]
        for optimum in unknown:
            optimum.is_withheld = True
        try:
            yield
        finally:
            for optimum in unknown:
                optimum.is_withheld = False
        if present in unknown and present in self._lasting and present is not self._latest:
            self._start(present, self._on_found)

    def finish(self) -> None:
        """Wait for the search that is under way."""
        if self._search is not None:
            self._search.result()

    def _raise_any_failure(self) -> None:
        search = self._search
        if search is not None and search.done():
            self._search = None
            search.result()

    def _start(self, optimum: BestFound, on_found: Callable[[], None]) -> None:
        if self._search is not None:
            self._search.cancel()  # unless it has begun
        self._latest = optimum
        self._search = self._thread.submit(optimum.search_apart)
        self._search.add_done_callback(lambda search: None if search.cancelled() else on_found())

"""Put small pieces of work together."""

from collections.abc import Iterable, Iterator

from flmodels.core.arrays import Ints


def in_batches(components: Iterable[int], sizes: Ints, most: int) -> Iterator[list[int]]:
    """The smallest first. Small components share a model of about `most`, since each call of a solver takes time."""
    batch: list[int] = []
    filled = 0
    for number in sorted(components, key=lambda number: sizes[number]):
        if filled and filled + sizes[number] > most:
            yield batch
            batch, filled = [], 0
        batch.append(number)
        filled += sizes[number]
    if batch:
        yield batch

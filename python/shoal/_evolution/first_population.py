"""The kinds of `init`. Each design gives points of the unit cube, one a row."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from .._errors import InvalidInput
from .._numbers import floats, shown, whole
from .._types import Floats, Random
from .box import Box

_FEWEST = 5
_MOST = 100_000_000


def first_population(init: object, popsize: object, x0: object, box: Box, rng: Random) -> Floats:
    if isinstance(init, str):
        if init not in _DESIGNS:
            raise InvalidInput(f"init must be an array or one of {', '.join(_DESIGNS)}: got {shown(init)}")
        unfixed = max(int(np.count_nonzero(box.lower < box.upper)), 1)
        count = max(whole("popsize", popsize, 0, _MOST // unfixed) * unfixed, _FEWEST)
        points = box.from_unit(_DESIGNS[init](count, box.dim, rng))
    else:
        given = floats("init", init)
        if given.ndim != 2 or len(given) < _FEWEST or given.shape[1] != box.dim:
            raise InvalidInput(f"init must have shape (S, {box.dim}), with S at least {_FEWEST}: got {given.shape}")
        if np.isnan(given).any():
            raise InvalidInput("init holds a NaN")
        points = box.nearest(given)
    if x0 is not None:
        start = floats("x0", x0).ravel()
        if start.size not in (1, box.dim) or not box.holds(start).all():
            raise InvalidInput(f"x0 must be {box.dim} numbers within the bounds: got {shown(x0)}")
        points[0] = box.nearest(start)
    return points


def _uniform(count: int, dim: int, rng: Random) -> Floats:
    return rng.random((count, dim))


def _latin_hypercube(count: int, dim: int, rng: Random) -> Floats:
    strata = rng.random((count, dim)).argsort(axis=0)
    return (strata + rng.random((count, dim))) / count


def _halton(count: int, dim: int, rng: Random) -> Floats:
    """Each digit is permuted, without which the large bases move in step."""
    columns = []
    for base in itertools.islice(_primes(), dim):
        cells, cell_count = np.zeros(count), 1
        while cell_count < count:
            cells = cells * base + rng.permutation(base)[np.arange(count) // cell_count % base]
            cell_count *= base
        columns.append((cells + rng.random(count)) / cell_count)
    return np.column_stack(columns)


def _primes() -> Iterator[int]:
    found: list[int] = []
    for number in itertools.count(2):
        if all(number % prime for prime in itertools.takewhile((number**0.5).__ge__, found)):
            found.append(number)
            yield number


def _sobol(count: int, dim: int, rng: Random) -> Floats:
    """The count grows to a power of 2. The free direction numbers are drawn, and so is a shift of the digits."""
    bits = (count - 1).bit_length()
    count, columns = 2**bits, []
    for polynomial in itertools.islice(_irreducible_polynomials(), dim):
        cells = np.array([int(rng.random() * count)])
        for place, direction in enumerate(_direction_numbers(polynomial, bits, rng)):
            cells = np.concatenate([cells, cells ^ (direction << (bits - 1 - place))])
        columns.append((cells + rng.random(count)) / count)
    return np.column_stack(columns)


def _direction_numbers(polynomial: int, count: int, rng: Random) -> list[int]:
    degree = polynomial.bit_length() - 1
    numbers = [2 * int(rng.random() * 2**place) + 1 for place in range(min(degree, count))]
    while len(numbers) < count:
        following = numbers[-degree]
        for back in range(1, degree + 1):
            if (polynomial >> (degree - back)) & 1:
                following ^= numbers[-back] << back
        numbers.append(following)
    return numbers


def _irreducible_polynomials() -> Iterator[int]:
    """Over the field of two elements, with a bit for each coefficient."""
    found: list[int] = []
    for polynomial in itertools.count(2):
        too_large = 1 << ((polynomial.bit_length() + 1) // 2)
        if all(_remainder(polynomial, factor) for factor in itertools.takewhile(too_large.__gt__, found)):
            found.append(polynomial)
            yield polynomial


def _remainder(polynomial: int, divisor: int) -> int:
    while (excess := polynomial.bit_length() - divisor.bit_length()) >= 0:
        polynomial ^= divisor << excess
    return polynomial


_DESIGNS: dict[str, Callable[[int, int, Random], Floats]] = {
    "latinhypercube": _latin_hypercube,
    "sobol": _sobol,
    "halton": _halton,
    "random": _uniform,
}

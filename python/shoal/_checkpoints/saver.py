"""When a search is saved, and whether a file is this call's. What becomes of the file is the library's rule."""

import json
import logging
import math
import os
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._errors import Error, InvalidInput
from .._evaluation.batch import Batch
from .._evaluation.failures import Failures
from .._interrupts import interrupts_held
from .._numbers import real, shown
from .._types import Floats
from .fingerprint import CONSTRAINTS

_NOTE_VERSION = 1
_LEAST_SECONDS_LEFT = 0.1

_log = logging.getLogger("shoal")


def _samples(search: _core.Search) -> list[tuple[Floats, float]]:
    """The best point and two members that are far from it in value, as far as they exist and are finite."""
    best, members = search.result(), search.population()
    known = dict(zip(members["population_energies"].tolist(), members["population"], strict=True))
    others = [value for value in known if math.isfinite(value) and value != best["fun"]]
    others.sort(key=lambda value: abs(value - best["fun"]))
    chosen = [(known[value], value) for value in sorted({*others[-1:], *others[len(others) // 2 :][:1]})]
    return [(best["x"], best["fun"]), *chosen] if math.isfinite(best["fun"]) else []


class Saver:
    def __init__(
        self,
        path: Any,
        interval: object,
        search: _core.Search,
        failures: Failures,
        fingerprint: Callable[[], dict[str, str]],
        seed_is_drawn: bool,
    ) -> None:
        if not isinstance(path, str | bytes | os.PathLike) or not os.fspath(path) or b"\0" in os.fsencode(path):
            raise InvalidInput(f"checkpoint must be the path of a file: got {shown(path)}")
        self._interval = real("checkpoint_interval", interval)
        if not self._interval >= 0:
            raise InvalidInput(f"checkpoint_interval must be 0 seconds or more: got {shown(interval)}")
        # fun may change the working directory.
        self._file = _core.CheckpointFile(os.path.join(os.getcwdb(), os.fsencode(path)))
        self._search = search
        self._failures = failures
        self._fingerprint = fingerprint
        self._seed_is_drawn = seed_is_drawn
        # fun may change its own data, so the call is known by how that was at first, at this start and at the stop.
        self._fingerprints = [fingerprint()]
        self._waiting_violations: list[float] | None = None
        self._saved_evaluations = 0
        self._due = 0.0
        self._has_warned = False

    def resume(
        self,
        settings: dict[str, Any],
        objective: dict[str, Any],
        still_holds: Callable[[Floats, float], bool] | None,
        insists: bool,
    ) -> None:
        """Goes on from the file if it is this call's. To insist is to vouch for fun, args and the constraints."""
        text = self._file.note()
        if text is None:
            note = {}
        elif (note := json.loads(text or "{}")).get("version") != _NOTE_VERSION:
            self._file.disown("a newer shoal wrote it" if note else "shoal.minimize did not write it")
        elif self._seed_is_drawn and not (note["seed_is_drawn"] or insists):
            self._file.disown(f"it has the seed {note['seed']}, and this call has none")
        else:
            settings = settings | {"seed": note["seed"]} if self._seed_is_drawn else settings
            if self._fingerprints[0] in note["fingerprints"]:
                self._fingerprints.insert(0, note["fingerprints"][0])
            elif not insists:
                self._judge_change(note["fingerprints"], settings, objective, still_holds)
        if self._search.resume(self._file, settings, objective, (lambda x, fun: True) if insists else still_holds):
            self._failures.count, self._failures.first = note["failures"], note["first_failure"]
            self._waiting_violations = note["waiting_violations"]
            self._saved_evaluations = self._search.result()["nfev"]
            self._pass_on_notices()
        elif insists:
            self._file.require_own()
        else:
            self._fingerprints = self._fingerprints[-1:]

    def _judge_change(
        self,
        saved: list[dict[str, str]],
        settings: dict[str, Any],
        objective: dict[str, Any],
        still_holds: Callable[[Floats, float], bool] | None,
    ) -> None:
        """A mended `fun`, or one that uses a job's number or a fresh folder, is the same if its values are."""
        try:
            earlier = _core.Search(settings, objective, self._file.state())
        except InvalidInput as reason:
            self._file.disown(str(reason))
            return
        own = self._fingerprints[0]
        name = next(name for name in own | saved[0] if own.get(name) != saved[0].get(name))
        may_be_same = any(own[CONSTRAINTS] == each[CONSTRAINTS] for each in saved) and not earlier.done()
        samples = _samples(earlier) if may_be_same else []
        if still_holds and samples and all(still_holds(x, value) for x, value in samples):
            _log.warning("shoal: this call differs from the saved one in %s, but fun gives its values again", name)
        else:
            self._file.disown(
                f"its call differs in {name}; to go on from it all the same, name it and pass resume=True"
            )

    def as_measured(self, violations: Floats) -> Floats:
        """A matrix product over the rest of a batch can differ in its last bits from one over the whole."""
        saved, self._waiting_violations = self._waiting_violations, None
        if saved is None or (len(saved),) != violations.shape or not np.allclose(saved, violations, 1e-9, 1e-12):
            return violations
        return np.array(saved)

    def save_if_due(self, batch: Batch | None) -> None:
        # Telling at the time limit would end the run, before the evaluations under way are in.
        if time.monotonic() < self._due or self._search.seconds_left() < _LEAST_SECONDS_LEFT:
            return
        with interrupts_held():
            if batch:
                batch.tell()
            if self._search.result()["nfev"] != self._saved_evaluations:
                self._save(batch)

    def save_last(self, batch: Batch | None) -> None:
        if self._search.result()["nfev"] > 0:
            self._fingerprints.append(self._fingerprint())
            self._has_warned = False
            self._save(batch)

    def _save(self, batch: Batch | None) -> None:
        now = self._search.result()
        waiting = batch.violations_of_waiting() if batch else None
        note = {
            "version": _NOTE_VERSION,
            "fingerprints": self._fingerprints,
            "seed": now["seed"],
            "seed_is_drawn": self._seed_is_drawn,
            "failures": self._failures.count,
            "first_failure": self._failures.first,
            "waiting_violations": self._waiting_violations if waiting is None else waiting.tolist(),
        }
        try:
            self._search.save(self._file, json.dumps(note))
            self._saved_evaluations, self._has_warned = now["nfev"], False
        except Error as reason:  # a full disk must not cost the search itself
            if not self._has_warned:
                _log.warning("shoal: the checkpoint was not saved: %s", reason)
            self._has_warned = True
        self._due = time.monotonic() + self._interval
        self._pass_on_notices()

    def _pass_on_notices(self) -> None:
        for notice in self._file.take_notices():
            _log.warning("shoal: %s", os.fsdecode(notice))

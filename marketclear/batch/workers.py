"""Watches the workers of a Dask cluster: which can take cases, and why the others cannot."""

import pickle
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NoReturn, cast

import distributed

from marketclear.batch.errand import trial_errand
from marketclear.model.errors import MarketClearError

_SECONDS_TO_ANSWER = 30
_SECONDS_TO_RESUME = 10  # a paused worker with no task to finish has nothing that it could free
_SECONDS_FOR_VERSIONS = 2
_MOST_LOSSES = 6  # more than the 4 workers that Dask lets one case kill
_MOST_NAMED = 5


class Workers:
    def __init__(self, client: distributed.Client, warn: Callable[[str], None]) -> None:
        self._client, self._warn = client, warn
        self._scheduler = cast(Any, client.scheduler)
        self._told: set[tuple[str, str]] = set()
        self._unfit: dict[str, str] = {}
        self._paused_since: dict[str, float] = {}
        self._heard: dict[str, tuple[float, float]] = {}  # a heartbeat's time there, and here
        self._present: dict[str, Mapping[str, Any]] = {}
        self._mismatches: dict[str, str] = {}
        self._is_waiting = False
        self._losses = 0  # since a case last ended
        self.usable: set[str] = set()
        self.barred: dict[str, str] = {}  # the cause by address, of workers that are in the cluster
        self.scheduler_mismatch = _mismatch(client.sync(self._scheduler.versions))

    def survey(self) -> None:
        """Bring `usable` and `barred` up to date. Raises if waiting for the workers is of no use."""
        before, self._present = self._present, self._client.sync(self._scheduler.identity)["workers"]
        present = self._present
        for address in sorted(before.keys() - present.keys()):
            self._note_loss(address, before[address])
        self._compare_versions([address for address in present if address not in before])
        for address, worker in present.items():
            self._listen(address, worker["last_seen"])
        causes = {
            name: self._unfit.get(name) or self._stall(name, worker) for name, worker in present.items()
        }
        self.barred = {address: cause for address, cause in causes.items() if cause}
        self.usable = present.keys() - self.barred.keys()
        if self.barred and not self.usable:
            _give_up(self.barred)
        for address, cause in self.barred.items():
            self._tell(address, f"is left out: {cause}")

    def note_waiting(self) -> None:
        if not self._present and not self._is_waiting:
            self._warn("waiting for a worker to join the cluster")
        self._is_waiting = not self._present

    def case_ended(self) -> None:
        self._losses = 0

    def mismatch_of(self, address: str) -> str:
        return self._mismatches.get(address, "")

    def _note_loss(self, address: str, last_seen_as: Mapping[str, Any]) -> None:
        limit, mismatch = last_seen_as["memory_limit"], self.mismatch_of(address)
        news = "has left the cluster"
        if mismatch:
            news += f". It {mismatch}: install the same versions everywhere"
        elif limit:
            news += (
                f", with {_megabytes(last_seen_as['metrics']['memory'])} of its {_megabytes(limit)} in use"
            )
        self._losses += 1
        # Dask restarts a worker for ever, and blames a case only if the worker lived to start it.
        is_futile = self._losses >= _MOST_LOSSES and not any(map(_is_busy, self._present.values()))
        if is_futile or (mismatch and not self._present):
            _give_up({address: f"it {news}" + (". Workers keep dying" if is_futile else "")})
        self._tell(address, news)

    def try_out(self) -> None:
        """Find the workers that cannot clear any case."""
        answers = self._client.run(pickle.loads, trial_errand(), workers=list(self.usable), on_error="return")
        for address, error in answers.items():
            if isinstance(error, Exception) and not isinstance(error, OSError):  # that one has only left
                self._unfit[address] = _why_unfit(error)
        self.survey()

    def _stall(self, address: str, worker: Mapping[str, Any]) -> str:
        if worker.get("status") != "paused":
            self._paused_since.pop(address, None)
            return ""
        state = f"paused at its memory limit of {_megabytes(worker['memory_limit'] or 0)}"
        if _is_busy(worker):
            self._paused_since.pop(address, None)
            self._tell(address, f"is {state}, and starts no other case until it has room")
            return ""
        if time.monotonic() - self._paused_since.setdefault(address, time.monotonic()) < _SECONDS_TO_RESUME:
            return ""
        return f"it is {state}. Give it a larger --memory-limit"

    def _listen(self, address: str, heartbeat: float) -> None:
        if address not in self._heard or self._heard[address][0] != heartbeat:
            self._heard[address] = heartbeat, time.monotonic()
        elif time.monotonic() - self._heard[address][1] > _SECONDS_TO_ANSWER:
            self._tell(address, f"has not been heard for {_SECONDS_TO_ANSWER} s. The batch waits for it")

    def _compare_versions(self, newcomers: list[str]) -> None:
        if not newcomers:
            return
        with suppress(TimeoutError):
            answers = self._client.sync(
                self._scheduler.broadcast,
                msg={"op": "versions"},
                workers=newcomers,
                on_error="ignore",
                callback_timeout=_SECONDS_FOR_VERSIONS,
            )
            for address, versions in answers.items():
                if mismatch := _mismatch(versions):
                    self._mismatches[address] = mismatch
                    self._tell(address, f"{mismatch}, which Dask may not survive")

    def _tell(self, address: str, news: str) -> None:
        if (address, news) not in self._told:
            self._told.add((address, news))
            self._warn(f"worker {address} {news}")


def _is_busy(worker: Mapping[str, Any]) -> bool:
    return bool(worker["metrics"].get("task_counts", {}).get("executing"))


def _megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def _give_up(causes: Mapping[str, str]) -> NoReturn:
    lines = [f"  {address}: {cause}" for address, cause in causes.items()]
    if len(lines) > _MOST_NAMED:
        lines[_MOST_NAMED:] = [f"  and {len(lines) - _MOST_NAMED} more"]
    raise MarketClearError("\n".join(["no worker can take a case. Mend this, and add --resume:", *lines]))


def _mismatch(versions: Mapping[str, Any]) -> str:
    """How the versions that Dask needs to be equal differ from ours, as the end of a sentence."""
    packages = versions["packages"]
    python = ".".join(str(packages["python"]).split(".")[:2])
    pairs = [
        ("Python", python, "{}.{}".format(*sys.version_info)),
        ("Dask", packages["distributed"], distributed.__version__),
    ]
    return " and ".join(f"runs {name} {theirs}, not {ours}" for name, theirs, ours in pairs if theirs != ours)


def _why_unfit(error: Exception) -> str:
    if isinstance(error, MarketClearError):
        return f"{error}. Install the same version"
    if isinstance(error, ModuleNotFoundError) and str(error.name).startswith("marketclear."):
        return "it runs another version of marketclear. Install the same version"
    return f"it cannot load marketclear ({type(error).__name__}: {error}). Install marketclear[cluster] there"

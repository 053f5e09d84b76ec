"""Make CasADi fit to call from a notebook: one thread at a time, in silence, and open to Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType
from typing import Any, TextIO

import numpy as np

_ONE_AT_A_TIME = threading.RLock()  # not every build of CasADi and IPOPT is safe on two threads at once


@contextmanager
def guarded() -> Iterator[None]:
    """Enclose all work with CasADi."""
    with _ONE_AT_A_TIME, _muting_this_thread(), _watching_for_interrupts(), np.errstate(all="ignore"):
        yield


def interruptibly(function: Callable[..., Any], **inputs: Any) -> Any:
    """Make a long call to CasADi, so that Ctrl-C is not taken for a failure and followed by another try."""
    _pass_on_interrupt(signal.getsignal(signal.SIGINT))
    try:
        return function(**inputs)
    finally:
        _pass_on_interrupt(signal.getsignal(signal.SIGINT))


@dataclass(eq=False)
class _MutedStream:
    """A stand-in for a stream, which drops what one thread writes and passes on everything else."""

    stream: TextIO
    thread: threading.Thread | None

    def write(self, text: str) -> int:
        if threading.current_thread() is self.thread:
            return len(text)
        return self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def _muting_this_thread() -> Iterator[None]:
    """Drop what this thread writes to sys.stderr, which all threads share.

    Options silence CasADi but for two things, and both go there: it warns of an interrupt, and it lists the
    inputs of an integrator that fails inside another function.
    """
    muted = _MutedStream(sys.stderr, threading.current_thread())
    try:
        sys.stderr = muted
        yield
    finally:
        muted.thread = None  # another thread may have kept the stand-in, to put it back later
        if sys.stderr is muted:
            sys.stderr = muted.stream


@dataclass
class _InterruptWatch:
    """A handler of Ctrl-C that remembers what it raised, which CasADi swallows or takes for a failure."""

    handler: Callable[..., object]
    raised: BaseException | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        try:
            self.handler(number, frame)
        except BaseException as interrupt:
            self.raised = interrupt
            raise


@contextmanager
def _watching_for_interrupts() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or not callable(handler):  # then Ctrl-C raises nothing here
        yield
        return
    watch = _InterruptWatch(handler)
    try:
        signal.signal(signal.SIGINT, watch)
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        _pass_on_interrupt(watch)


def _pass_on_interrupt(handler: object) -> None:
    if isinstance(handler, _InterruptWatch) and handler.raised:
        raise handler.raised from None

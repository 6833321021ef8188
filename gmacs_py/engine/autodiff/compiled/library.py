"""Loads the kernels' machine code, and has it compiled the first time."""

from __future__ import annotations

import ctypes
import functools
import hashlib
import logging
import multiprocessing
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gmacs_py.engine.autodiff.compiled import cache

if TYPE_CHECKING:
    from gmacs_py.engine.autodiff.compiled.background import Compilation

ENTRY = "gmacs_kernels"
# LLVM does not report a symbol that it cannot find: it just leaves every external address unset.
# So the code has a variable, LINKED, that holds LINK_MARK's address only if linking succeeded.
LINKED, LINK_MARK, LINK_MARK_ADDRESS = "gmacs_linked", "gmacs_link_mark", 0x1000
HERE = Path(__file__).parent
SOURCES = ("build.py", "codes.py", "expansions.py", "functions.py", "kernels.py")
POLL_SECONDS = 0.25


class Kernels:
    """`call` runs `kernels.entry`, and lets other Python threads run meanwhile."""

    def __init__(self, code: bytes) -> None:
        llvm = _llvm()
        llvm.add_symbol(LINK_MARK, LINK_MARK_ADDRESS)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        linked = self._engine.get_global_value_address(LINKED)
        if not linked or ctypes.c_void_p.from_address(linked).value != LINK_MARK_ADDRESS:
            raise RuntimeError("their machine code needs a function that this system lacks")
        signature = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_int32, *[ctypes.c_void_p] * 3)
        self.call = signature(self._engine.get_function_address(ENTRY))


def kernels() -> Kernels | None:
    """Returns None if the kernels are switched off, unavailable, or still being compiled."""
    if os.environ.get("GMACS_KERNELS") == "wait":
        wait_for_kernels("as GMACS_KERNELS asks")
    return None if is_compiling() or _is_off() else _library().kernels


def is_compiling() -> bool:
    return not _is_off() and _library().is_compiling()


def wait_for_kernels(why: str) -> None:
    if is_compiling():
        _note(f"this run waits for the kernels, {why}.")
    while is_compiling():
        time.sleep(POLL_SECONDS)


def _is_off() -> bool:
    return os.environ.get("GMACS_KERNELS") == "off"


class Library:
    """Loads the kernels if they are stored, and otherwise has them compiled in the background."""

    def __init__(self) -> None:
        self.kernels: Kernels | None = None
        self._compilation: Compilation | None = None
        self._next_look, self._looking = 0.0, threading.Lock()
        if find_spec("numba"):
            with _falling_back():
                _check_executable_memory()
                self._files = [folder / _file_name() for folder in cache.folders()]
                if not self._load():
                    self._compile()

    def _load(self) -> bool:
        if code := next(filter(None, map(cache.stored, self._files)), None):
            self.kernels = Kernels(code)
        return bool(code)

    def _compile(self) -> None:
        """A copy goes in every usable folder, for other installations and other users."""
        from gmacs_py.engine.autodiff.compiled.background import Compilation

        reasons = {file: cache.why_unusable(file.parent) for file in self._files}
        if all(reasons.values()):
            raise OSError(f"{reasons[self._files[0]]}. Name a folder of your own in GMACS_CACHE")
        self._compilation = Compilation([file for file, reason in reasons.items() if not reason])
        failure = self._compilation.failure()
        _note(
            "the kernels that make fits fast are being compiled in the background. That takes "
            "about half a minute, once for this installation, and plain numpy is used meanwhile."
            + f" The last attempt failed ({failure})."
            * bool(failure)
        )

    def is_compiling(self) -> bool:
        """It is cheap enough to ask before every gradient."""
        with self._looking:
            if self._compilation and time.monotonic() >= self._next_look:
                self._next_look = time.monotonic() + POLL_SECONDS
                compilation, self._compilation = self._compilation, None
                with _falling_back():
                    if compilation.is_running():
                        self._compilation = compilation
                    elif not self._load():
                        reason = compilation.failure() or "it was stopped"
                        raise RuntimeError(f"compiling them failed ({reason})")
            return self._compilation is not None


_library = functools.cache(Library)


@contextmanager
def _falling_back() -> Iterator[None]:
    try:
        yield
    except (ImportError, OSError, RuntimeError) as reason:
        _note(
            f"the compiled kernels are not available, because {reason}. This run uses plain "
            "numpy, which is several times slower. Set GMACS_KERNELS=off to skip the kernels and "
            "this note."
        )


def _note(text: str) -> None:
    if not multiprocessing.parent_process():  # a worker would only repeat its parent's note
        logging.getLogger("gmacs_py").warning(f"Note: {text}")


def _check_executable_memory() -> None:
    """Without this check the kernels would load, and their first call would crash the process."""
    try:
        _llvm().check_jit_execution()
    except OSError:
        raise RuntimeError("this system does not let programs run code that they compile") from None


def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


def _processor() -> tuple[str, str, str]:
    llvm = _llvm()
    return (
        llvm.get_process_triple(),
        llvm.get_host_cpu_name(),
        llvm.get_host_cpu_features().flatten(),
    )


def target_machine() -> Any:
    triple, name, features = _processor()
    target = _llvm().Target.from_triple(triple)
    return target.create_target_machine(name, features, opt=3, codemodel="jitdefault", jit=True)


def _file_name() -> str:
    """The name changes with the sources, the processor and the version of LLVM."""
    sources = [(HERE / name).read_bytes() for name in SOURCES]
    identity = repr((sources, _processor(), _llvm().llvm_version_info))
    return f"kernels-{hashlib.sha256(identity.encode()).hexdigest()[:24]}.bin"

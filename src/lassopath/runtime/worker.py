"""A process for one job, as `processes` starts it: a call comes in, and its result goes out."""

import ctypes
import os
import pickle
import signal
import sys
from contextlib import suppress
from importlib import import_module

_PR_SET_PDEATHSIG = 1


def main(module: str) -> None:
    """Run the job on standard input, whose function is in `module`."""
    # A terminal sends Ctrl-C here too, but what becomes of the job is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # A parent that is killed has no time to end this process, so ask the system to.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    with open(os.dup(1), "wb") as result_file:
        # What libraries print, or have printed at the start, must not get into the result.
        os.dup2(2, 1)
        result_file.seek(0)
        result_file.truncate()
        import_module(module)
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), result_file, pickle.HIGHEST_PROTOCOL)
    os._exit(0)  # The parent is waiting, and there is nothing to tidy.


if __name__ == "__main__":
    main(sys.argv[1])

import subprocess
import sys

import pytest


@pytest.fixture(scope="module")
def view():
    """Start ``lassopath view`` as a process, and return its address."""
    children = []

    def start(*arguments):
        command = [sys.executable, "-m", "lassopath", "view", *map(str, arguments), "--no-browser"]
        children.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return children[-1].stdout.readline().split()[0]

    yield start
    for child in children:
        child.kill()
        child.communicate()

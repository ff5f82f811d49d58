import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

PREFIX = Path(__file__).parents[3] / ".ci/tools/ros"
PACKAGES = PREFIX / "lib/python{}.{}/site-packages".format(*sys.version_info)


@pytest.fixture
def start(tmp_path):
    """Start a process that has ROS 2, with its discovery kept to this machine and this test."""
    if not PACKAGES.exists():
        pytest.skip("ROS 2 is absent")
    libraries = [PREFIX / "lib", *PACKAGES.glob("ros_*.libs")]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(PACKAGES)])),
        "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DOMAIN_ID": str(1 + os.getpid() % 100),
        "ROS_LOG_DIR": str(tmp_path / "log"),
    }
    with ExitStack() as stack:

        def start(*command):
            pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
            process = subprocess.Popen(
                command, env=environment, cwd=tmp_path, text=True, stdin=subprocess.DEVNULL, **pipes
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start

"""What the figures were measured on."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

PACKAGES = ("haulplan", "numpy", "numba", "pyvrp", "pyvroom", "ortools")


def hardware():
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.*)", details.read_text())
    processor = named[1] if named else platform.processor() or platform.machine()
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    load = os.getloadavg()[0]
    return f"{processor}, {cores} cores, {memory_gb:.0f} GB, {platform.system()}; load {load:.1f} at the start"


def versions():
    found = [
        f"{name} {package.version}" for name in PACKAGES for package in list(metadata.distributions(name=name))[:1]
    ]
    return ", ".join([f"Python {platform.python_version()}", *found])

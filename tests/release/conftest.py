import json
import tarfile
from pathlib import Path

import pytest


@pytest.fixture(scope="package")
def archive(tmp_path_factory):
    """The folder that `make.py` wrote under the release."""
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(Path(__file__).with_name("7425d24.tar.xz")) as packed:
        packed.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        packed.extractall(folder)
    return folder


@pytest.fixture(scope="package")
def recorded(archive):
    return json.loads((archive / "recorded.json").read_text(encoding="utf-8"))

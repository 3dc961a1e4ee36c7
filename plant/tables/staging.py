"""Files are written beside their place and moved in when all are complete, so a failure changes nothing."""

import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staged(folder: Path, *, last: str = "", remove: Collection[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files then replace those of the same names in `folder`. Other files there stay.

    Those named in `remove` go in the same step, whether or not they are written anew.
    The file named `last` is taken away first and put in last: where it is present, the set is whole, even if the
    process was killed.
    """
    existed = folder.is_dir()
    folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    try:
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        old.mkdir()
        yield new
        names = {*remove, *(file.name for file in new.iterdir())}
        _swap(sorted(names, key=lambda name: (name == last, name)), new, old, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if not existed and not any(folder.iterdir()):
            folder.rmdir()


def _swap(names: list[str], new: Path, old: Path, folder: Path) -> None:
    for name in names:
        if (folder / name).is_dir():
            raise IsADirectoryError(21, "A folder has the name of a file to be written", str(folder / name))
    moves = [(folder / name, old / name) for name in reversed(names) if len(names) > 1 and (folder / name).exists()]
    moves += [(new / name, folder / name) for name in names if (new / name).exists()]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise

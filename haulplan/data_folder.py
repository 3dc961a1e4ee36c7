"""The folder in which an installation keeps its database, broker and secrets."""

import os
import secrets
import tempfile
from pathlib import Path


def open_data_folder() -> Path:
    """The folder named by HAULPLAN_DATA, or the user's own; made if it is missing."""
    home = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA") or "~/.local/share"
    folder = Path(os.environ.get("HAULPLAN_DATA") or Path(home, "haulplan")).expanduser().absolute()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "broker").mkdir(mode=0o700, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        # Django would bury an ImproperlyConfigured from the settings under a traceback.
        raise SystemExit(
            f"The data folder {folder} cannot be used: {error.strerror}. Set HAULPLAN_DATA to a writable folder."
        ) from error
    return folder


def write_private(path: Path, text: str) -> None:
    """Write a file that only its owner can read. No reader sees it half written."""
    handle, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(text)
    Path(draft).replace(path)


def kept_secret(path: Path) -> str:
    """The secret in a file, generated on first use. Processes that start together get the same one."""
    if not path.exists():
        draft = path.with_suffix(f".{secrets.token_hex(8)}")
        write_private(draft, secrets.token_urlsafe(50))
        try:
            os.link(draft, path)  # unlike a rename, this fails if another process came first
        except FileExistsError:
            pass
        except OSError:  # a file system without links
            draft.replace(path)
        draft.unlink(missing_ok=True)
    return path.read_text(encoding="utf-8").strip()

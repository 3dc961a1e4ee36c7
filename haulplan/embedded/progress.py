from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

LINE_GAP_S = 10


@contextmanager
def show_progress(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the fraction done: a bar on a terminal, and a line now and then in a log."""
    console = Console()
    if console.is_terminal:
        columns = SpinnerColumn(), TextColumn(title), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(title, total=1)
            yield lambda fraction: bar.update(task, completed=min(fraction, 0.99))
        return

    print(f"{title} ...", flush=True)
    began = printed = monotonic()

    def print_line(fraction: float) -> None:
        nonlocal printed
        if monotonic() - printed >= LINE_GAP_S:
            printed = monotonic()
            print(f"  {fraction:.0%} after {printed - began:.0f} s", flush=True)

    yield print_line

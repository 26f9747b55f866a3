"""What commands print: reports, tables, warnings and progress."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from streamsep.errors import printable


def print_notice(text: str) -> None:
    print(f"streamsep: {printable(text)}", file=sys.stderr)


def warn(message: str) -> None:
    print_notice(f"warning: {message}")


def print_table(rows: Sequence[Sequence[object]], margin: str = "") -> None:
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print(margin + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_report(report: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(report))
    else:
        print_table([(k, f"{v:.4g}" if isinstance(v, float) else v) for k, v in report.items()])


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, moved by calling with the share that is done."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(title), total=1)
        yield lambda share: bar.update(task, completed=share)

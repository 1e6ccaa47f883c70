"""What a stage's function gets if it has a parameter named `context`."""

import math
import time
from pathlib import Path

from .channel import Channel, StageError
from .values import as_json

PROGRESS_EVERY_SECONDS = 0.08


class Context:
    def __init__(self, channel: Channel, scratch: str, threads: int, attempt: int) -> None:
        self.scratch = Path(scratch)
        self.threads = threads
        self.attempt = attempt
        self._channel = channel
        self._progress_at = 0.0

    def log(self, *parts: object) -> None:
        print(*parts)

    def progress(self, done: float, total: float | None = None, label: str | None = None) -> None:
        now = time.monotonic()
        if now - self._progress_at < PROGRESS_EVERY_SECONDS and done != total:
            return
        self._progress_at = now
        self._channel.send({"type": "progress", "done": float(done), "total": total and float(total), "label": label})

    def metric(self, name: str, value: float) -> None:
        if math.isfinite(value):
            self._channel.send({"type": "metric", "name": str(name), "value": float(value)})
        else:
            print(f'Metric "{name}" was left out: {value} is not a finite number.')

    def note(self, text: str) -> None:
        self._channel.send({"type": "note", "text": str(text)})

    def warn(self, text: str) -> None:
        self._channel.send({"type": "warn", "text": str(text)})

    def chart(self, chart: dict[str, object]) -> None:
        try:
            self._channel.send({"type": "chart", "chart": as_json(chart, "It")})
        except StageError as error:
            print(f"A chart was left out. {error}")

"""Synthetic data sets, bit for bit those of generate.ts, so that only expected values are committed."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

MASK = 0xFFFFFFFF


def mix32(bits: int) -> int:
    bits &= MASK
    bits = (bits ^ (bits >> 16)) * 0x21F0AAAD & MASK
    bits = (bits ^ (bits >> 15)) * 0x735A2D97 & MASK
    return bits ^ (bits >> 15)


class Random:
    """The generator of lib/base/random.ts."""

    def __init__(self, seed: int) -> None:
        self.state = mix32(mix32(seed) + mix32(0x632BE5AB))

    def next(self) -> float:
        self.state = (self.state + 0x9E3779B9) & MASK
        return mix32(self.state) / 2**32

    def bell(self) -> float:
        return (self.next() + self.next() + self.next() - 1.5) * 2


@dataclass
class Data:
    numbers: np.ndarray  # rows x number features
    codes: np.ndarray  # rows x category features
    levels: list[int]
    target: np.ndarray
    weights: np.ndarray

    def one_hot(self) -> np.ndarray:
        """The numbers, then a column for each level of each category."""
        blocks = [np.eye(n)[self.codes[:, at]] for at, n in enumerate(self.levels)]
        return np.hstack([self.numbers, *blocks])


def draw(count: int, one: Callable[[], float]) -> np.ndarray:
    return np.array([one() for _ in range(count)])


def generate(recipe: dict[str, Any]) -> Data:
    """See `Recipe` in generate.ts."""
    rows, numbers, levels = recipe["rows"], recipe["numbers"], recipe.get("levels", [])
    random = Random(recipe["seed"])
    raw = [draw(rows, random.bell) for _ in range(numbers)]
    codes = [(draw(rows, lambda: random.next() * random.next()) * count).astype(int) for count in levels]
    scores = []
    for _ in range(recipe.get("classes", 1)):
        score = draw(rows, random.bell) * recipe.get("noise", 1)
        for at, values in enumerate(raw):
            if at % 3 != 2:
                slope, twist = random.bell(), random.bell() * recipe.get("bend", 0)
                partner = raw[at - 1 if at % 3 else min(at + 1, numbers - 1)]
                score += values * (slope + twist * partner)
        for at, column in enumerate(codes):
            if (numbers + at) % 3 != 2:
                score += draw(levels[at], random.bell)[column]
        scores.append(score)
    columns = [
        np.where(
            draw(rows, random.next) < recipe.get("missing", 0),
            np.nan,
            (values * (1 + at) + at).astype(np.float32),
        )
        for at, values in enumerate(raw)
    ]
    return Data(
        numbers=np.array(columns, dtype=float).reshape(numbers, rows).T,
        codes=np.array(codes, dtype=int).reshape(len(levels), rows).T,
        levels=levels,
        target=np.argmax(scores, axis=0) if "classes" in recipe else scores[0],
        weights=0.25 + 2 * draw(rows, random.next),
    )


def plain(value: Any) -> Any:
    """JSON values, rounded to 12 digits, beyond which machines differ."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


def save(name: str, cases: Any) -> None:
    """Writes <name>.json beside this file. Run `deno fmt` afterwards."""
    text = json.dumps(plain(cases), allow_nan=False)
    Path(__file__).with_name(f"{name}.json").write_text(text + "\n")

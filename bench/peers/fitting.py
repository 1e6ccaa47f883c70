"""Times one fit on the matrix that bench/data/matrix.ts writes."""

import sys
import time
from typing import Protocol

import numpy as np
from exchange import Spec, answer


class Classifier(Protocol):
    def fit(self, x: np.ndarray, y: np.ndarray, /) -> object: ...

    def score(self, x: np.ndarray, y: np.ndarray, /) -> float: ...


def time_fit(model: Classifier, matrix: Spec) -> None:
    columns = np.fromfile(matrix["path"], dtype=np.float32).reshape(matrix["features"] + 1, -1)
    x, y, rows = columns[:-1].T, columns[-1].astype(np.int32), matrix["trainRows"]
    # Both libraries read a feature at a time, which is quickest with each column in one piece.
    train = np.asfortranarray(x[:rows])
    print("fitting", file=sys.stderr, flush=True)
    began = time.perf_counter()
    model.fit(train, y[:rows])
    ms = (time.perf_counter() - began) * 1000
    answer({"ms": ms, "accuracy": model.score(x[rows:], y[rows:])})

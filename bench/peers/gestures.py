"""Gesture features in numpy and LDA in scikit-learn, timed in median milliseconds.

Usage: gestures.py features | gestures.py lda WINDOWS FEATURES CLASSES
"""
import json
import sys

import numpy as np

from timing import median_ms

rng = np.random.default_rng(1)


def features():
    emg = 0.02 * rng.standard_normal((64, 60 * 2048), dtype=np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(emg, 512, axis=1)[:, ::256]

    def sign_changes(values):
        return (values[..., 1:] * values[..., :-1] < 0).sum(axis=2)

    def extract():
        steps = np.diff(windows)
        amplitude, length = np.abs(windows).mean(axis=2), np.abs(steps).sum(axis=2)
        return amplitude, sign_changes(windows), sign_changes(steps), length, np.log(windows.var(axis=2))

    return {"features": median_ms(extract, 5)}


def lda(windows, width, classes):
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    labels = np.arange(windows) % classes
    rows = rng.standard_normal((windows, width)) + 0.3 * rng.standard_normal((classes, width))[labels]
    # The faster of the default solver and least squares, so that the peer is at its best.
    train = min(
        median_ms(lambda: LinearDiscriminantAnalysis(solver=solver).fit(rows, labels), 5) for solver in ("svd", "lsqr")
    )
    model = LinearDiscriminantAnalysis().fit(rows, labels)
    return {
        "train": train,
        "predict": median_ms(lambda: model.predict_proba(rows), 51),
        "one": median_ms(lambda: [model.predict_proba(rows[i:i + 1]) for i in range(100)], 11) / 100,
    }


print(json.dumps(features() if sys.argv[1] == "features" else lda(*map(int, sys.argv[2:]))))

"""Signal quality as a lab would script it in scipy: filters, window RMS, Welch spectra and channel correlations.

Usage: quality.py CHANNELS SECONDS. Prints the median milliseconds.
"""
import sys
import time

import numpy as np
import scipy.signal as sg

RATE, WINDOW = 2048, 200
channels, seconds = map(int, sys.argv[1:])
x = np.random.default_rng(0).standard_normal((channels, seconds * RATE), dtype='f')
sos = np.vstack([sg.butter(2, [10, 500], 'band', fs=RATE, output='sos'), sg.tf2sos(*sg.iirnotch(50, 30, RATE))])


def timed():
    start = time.perf_counter()
    y = sg.sosfilt(sos, x)
    np.sqrt(np.square(y[:, :y.shape[1] // WINDOW * WINDOW]).reshape(channels, -1, WINDOW).mean(2))
    sg.welch(x, RATE, nperseg=1024)
    np.corrcoef(y)
    (x == x.min(1, keepdims=True)).mean(1) + (x == x.max(1, keepdims=True)).mean(1)
    return time.perf_counter() - start


print(1e3 * np.median([timed() for _ in range(3)]))

"""Band-pass, notch and RMS (200 samples every 25) of 64 channels for 60 s, in scipy. Prints median milliseconds."""
import statistics
import timeit

import numpy as np
from scipy import signal

RATE, WINDOW, HOP = 2048, 200, 25
emg = np.random.default_rng(0).standard_normal((64, 60 * RATE), dtype=np.float32)
sections = np.vstack([
    signal.butter(4, [20, 450], 'band', fs=RATE, output='sos'),
    signal.tf2sos(*signal.iirnotch(50, 30, RATE)),
])


def envelope():
    running = np.square(signal.sosfilt(sections, emg)).cumsum(axis=1)
    return np.sqrt((running[:, WINDOW::HOP] - running[:, :-WINDOW:HOP]) / WINDOW)


print(1000 * statistics.median(timeit.repeat(envelope, number=1, repeat=10)[1:]))

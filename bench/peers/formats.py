"""Writes the bench's files with numpy and scipy, and times their readers on them. Usage: formats.py FOLDER"""
import json
import sys

import numpy as np
import scipy.io

from timing import median_ms

RATE, CHANNELS, SECONDS = 2048, 64, 30


folder = sys.argv[1]
emg = np.round(np.random.default_rng(1).normal(0, 200, (RATE * SECONDS, CHANNELS))) * 0.00050863
header = ','.join(['time'] + [f'emg{i + 1}' for i in range(CHANNELS)])
np.savetxt(f'{folder}/emg.csv', np.column_stack([np.arange(len(emg)) / RATE, emg]), '%.6f', ',', header=header, comments='')
scipy.io.savemat(f'{folder}/packed.mat', {'emg': emg, 'fs': RATE}, do_compression=True)
scipy.io.savemat(f'{folder}/plain.mat', {'emg': emg, 'fs': RATE})
kept = []
print(json.dumps({
    'csv': median_ms(lambda: np.loadtxt(f'{folder}/emg.csv', delimiter=',', skiprows=1)),
    'mat': median_ms(lambda: scipy.io.loadmat(f'{folder}/packed.mat')),
    'matUncompressed': median_ms(lambda: scipy.io.loadmat(f'{folder}/plain.mat')),
    'matKept': median_ms(lambda: kept.append(scipy.io.loadmat(f'{folder}/plain.mat'))),
}))

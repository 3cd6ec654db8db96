"""RPC-Net as a lab would run it: prediction in numpy and training in PyTorch.

Usage: networks.py forward|train10|train2000. Prints the median milliseconds.
"""
import json
import os
import statistics
import sys
import time

import numpy as np

JOINTS = 24
EMG_BRANCH = [16 * 96, 512]
ANGLE_BRANCH = [8 * JOINTS, 24, 24, 24]
ROOT = [536, 134, 134, 134, 1]


def timed(work, repeats):
    laps = []
    for _ in range(repeats + 1):
        begun = time.perf_counter()
        work()
        laps.append(1000 * (time.perf_counter() - begun))
    return statistics.median(laps[1:])


def frame_time():
    """One frame, with the 24 sub-networks stacked so that a layer is a single product."""
    generator = np.random.default_rng(1)

    def draw(*shape):
        return 0.02 * generator.standard_normal(shape, dtype=np.float32)

    def stacked(sizes):
        return [draw(JOINTS, sizes[i + 1], sizes[i]) for i in range(len(sizes) - 1)]

    def through(layers, values):
        for layer in layers:
            values = np.maximum(layer @ values + 0.1, 0)
        return values

    first = draw(JOINTS * EMG_BRANCH[1], EMG_BRANCH[0])
    branch = stacked(ANGLE_BRANCH)
    *hidden, last = stacked(ROOT)
    window, past = draw(EMG_BRANCH[0]), draw(ANGLE_BRANCH[0], 1)

    def predict():
        from_emg = through([first], window).reshape(JOINTS, EMG_BRANCH[1], 1)
        return last @ through(hidden, np.concatenate([from_emg, through(branch, past)], axis=1))

    return timed(predict, 100)


def step_time(batch, repeats):
    """One Adam step of one sub-network, on a batch that is already in memory."""
    import torch

    torch.set_num_threads(int(os.environ.get('OMP_NUM_THREADS', os.cpu_count())))

    def linears(sizes):
        return torch.nn.ModuleList(torch.nn.Linear(sizes[i], sizes[i + 1]) for i in range(len(sizes) - 1))

    def through(layers, values):
        for layer in layers:
            values = layer(values).relu()
        return values

    first, branch, root = linears(EMG_BRANCH), linears(ANGLE_BRANCH), linears(ROOT)
    *hidden, last = root
    weights = [*first.parameters(), *branch.parameters(), *root.parameters()]
    optimiser = torch.optim.Adam(weights, lr=1e-5, betas=(0.9, 0.99), eps=1e-3)
    windows, pasts, angles = (torch.rand(batch, size) for size in (EMG_BRANCH[0], ANGLE_BRANCH[0], 1))

    def train():
        optimiser.zero_grad()
        merged = torch.cat([through(first, windows), through(branch, pasts)], dim=1)
        torch.nn.functional.mse_loss(last(through(hidden, merged)), angles).backward()
        optimiser.step()

    return timed(train, repeats)


WORK = {'forward': frame_time, 'train10': lambda: step_time(10, 100), 'train2000': lambda: step_time(2000, 10)}

if __name__ == '__main__':
    print(json.dumps(WORK[sys.argv[1]]()))

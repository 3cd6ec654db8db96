version: 1
title: "RPC-Net: subsets of the electrodes"
description: >-
  Rolandino et al. (2024a), Table I and Fig. 9: all 96 electrodes, twelve subsets of the rows (A to C) and six of
  the columns (D and F). The paper has no test here; the one below is added.
analysis: pose

data:
  # For your own recordings, give their pattern. It takes the place of the simulated people.
  # files: "data/{person}/trial{trial}.mat"
  # markers: "data/{person}/trial{trial}.c3d"
  array: rpc-net
  simulate: { people: 12, trials: 6, contact: gel, joints: 24, repetitions: 3, hold: 8 }

split:
  test: { trial: last }

# Two departures from the print (5 mV and 0.001), under which the simulator's weak EMG is not learnt.
# Delete emgDivisor and epsilon to train exactly as printed.
settings: { recipe: rpc-net, emgDivisor: 0.1, epsilon: 1e-8 }

factors:
  subset: [all, A1, A2, A3, B1, B2, B3, C1, C2, C3, C4, C5, C6, D1, D2, F1, F2, F3, F4]

# The figure also plots inference time: "study run --timing" adds it.
measures: [mpcc, md, weights]

comparisons:
  - { title: All electrodes against each subset, test: paired-t, factor: subset, a: all, measures: [md, mpcc] }

quick:
  people: 2
  data:
    array: ring-2x6
    simulate: { trials: 2, repetitions: 1, hold: 0.5, rate: 256 }
  settings: { width: 4, emgSeconds: 0.2, angleSeconds: 0.2, epochs: 1, hop: 32, batch: 32, learningRate: 0.001 }
  factors:
    subset: [all, A2, D1]

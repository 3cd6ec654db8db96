version: 1
title: "RPC-Net: the length of the EMG input"
description: >-
  Rolandino et al. (2024a), Fig. 7: 0.1 to 0.8 s of EMG, with and without the angle branch. The layers' widths
  follow the number of inputs.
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
  angleBranch: [true, false]
  emgSeconds: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]

# The figure also plots inference time: "study run --timing" adds it.
measures: [mpcc, md, weights]

comparisons:
  - title: Scores against the length in seconds
    test: regression
    factor: emgSeconds
    per: angleBranch
    measures: [md, mpcc]
  - title: With the angle branch against without
    test: wilcoxon
    factor: angleBranch
    a: true
    measures: [md, mpcc]
    alternative: better

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { trials: 2, repetitions: 1, hold: 0.5, rate: 256 }
  settings: { width: 8, epochs: 1, hop: 32, batch: 32, learningRate: 0.001 }
  factors:
    emgSeconds: [0.2, 0.8]

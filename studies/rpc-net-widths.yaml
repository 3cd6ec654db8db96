version: 1
title: "RPC-Net: the width of the EMG layer"
description: >-
  Rolandino et al. (2024a), Fig. 8: the original 512 units, then E-1 to E-5, with and without the angle branch.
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
  width: [512, 384, 307, 256, 219, 192]

# The figure also plots inference time: "study run --timing" adds it.
measures: [mpcc, md, weights]

comparisons:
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
  settings: { epochs: 1, hop: 32, batch: 32, learningRate: 0.001 }
  factors:
    width: [8, 4]

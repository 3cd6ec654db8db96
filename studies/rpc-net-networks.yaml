version: 1
title: "RPC-Net against other networks"
description: >-
  Rolandino et al. (2024a), Table II and Fig. 6a: RPC-Net, the same without its angle branch, and the three
  networks that it is compared with. Each person has a model of their own, tested on their last trial. The default
  recipe and ridge regression are not in the paper.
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
# Empty the braces after &departures to train exactly as printed.
factors:
  recipe:
    rpc-net: { recipe: rpc-net, <<: &departures { emgDivisor: 0.1, epsilon: 1e-8 } }
    rpc-net-b: { recipe: rpc-net-b, <<: *departures }
    trf-put: { recipe: trf-put, <<: *departures }
    rnn-qui: { recipe: rnn-qui, <<: *departures }
    cnn-ols: { recipe: cnn-ols, <<: *departures }
    default: { recipe: default }
    ridge: { recipe: ridge }

# The figure also plots inference time: "study run --timing" adds it.
measures: [mpcc, md, weights]

comparisons:
  - title: Is RPC-Net better?
    test: paired-t
    factor: recipe
    a: rpc-net
    b: [rpc-net-b, trf-put, rnn-qui, cnn-ols]
    measures: [md, mpcc]
    alternative: better
  - title: The default recipe against RPC-Net
    test: paired-t
    factor: recipe
    a: default
    b: [rpc-net, ridge]
    measures: [md, mpcc]

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { trials: 2, repetitions: 1, hold: 0.5, rate: 256 }
  settings: { hop: 32 }
  factors:
    recipe:
      rpc-net: { recipe: rpc-net, <<: &tiny { width: 8, epochs: 1, batch: 32, learningRate: 0.001 } }
      rpc-net-b: { recipe: rpc-net-b, <<: *tiny }
      trf-put: { recipe: trf-put, <<: *tiny }
      rnn-qui: { recipe: rnn-qui, <<: *tiny }
      cnn-ols: { recipe: cnn-ols, <<: *tiny }
      default: { recipe: default, width: 8, steps: 4, batch: 4 }
      ridge: { recipe: ridge }

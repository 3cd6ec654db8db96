version: 1
title: "The HDE-Array: one ring against two"
description: >-
  Rolandino et al. (2024b), Table I and Fig. 6c: RPC-Net on both rings of 32 dry electrodes, on the proximal ring
  and on the distal one. The same people wear all three, so the tests are paired.
analysis: pose

data:
  # For your own recordings, give their pattern. It takes the place of the simulated people.
  # files: "data/{person}/trial{trial}.mat"
  # markers: "data/{person}/trial{trial}.c3d"
  array: hde-array
  simulate: { people: 16, trials: 6, contact: dry, joints: 29, repetitions: 2, hold: 8 }

settings: { recipe: hde-array }

split:
  test: { trial: last }

factors:
  subset: [all, proximal, distal]

comparisons:
  - { title: "Both rings, the proximal and the distal", test: paired-t, factor: subset }

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { trials: 2, repetitions: 1, hold: 0.5, rate: 256 }
  settings: { width: 4, angleSeconds: 0.2, epochs: 1, hop: 32, batch: 32, learningRate: 0.001 }

version: 1
title: "Variance along and around the forearm"
description: >-
  Rolandino et al. (2024b), Fig. 4: the normalised dimensional variance (NDV) of a 16 x 6 gel array, one value for
  each person and line of electrodes. The paper joins a person's trials; here their NDVs are averaged.
analysis: quality

data:
  # For your own recordings, give their pattern. It takes the place of the simulated people.
  # files: "data/{person}/trial{trial}.mat"
  array: rpc-net
  simulate: { task: pose, people: 12, trials: 4, contact: gel, repetitions: 3, hold: 6 }

measures: [ndvProximoDistal, ndvCircumferential]

comparisons:
  - title: Is the variance along the arm the smaller?
    test: mann-whitney
    factor: measure
    a: ndvProximoDistal
    alternative: less

quick:
  people: 2
  data:
    array: ring-4x3
    simulate: { trials: 1, repetitions: 1, hold: 0.5, rate: 512 }

version: 1
title: "The FELT sleeve: gestures over five sessions"
description: >-
  Table 5 of Toledo-Peral et al.: wavelet preprocessing, seven features and a Bayesian-regularised network,
  trained anew in each of one person's five sessions. The paper's shuffled split is optimistic, so the split by
  repetition stands beside it.
analysis: gestures

data:
  # For your own recordings, give their pattern. It takes the place of the simulated person.
  # files: "data/{person}/session{session}/*.csv"
  array: felt
  simulate: { set: felt, paper: true, people: 1, sessions: 5, contact: dry, mains: 60 }

settings: { recipe: felt }

factors:
  validation:
    shuffled: { split: { crossValidate: shuffled } }
    by repetition: { split: { crossValidate: repetition } }
  session: [1, 2, 3, 4, 5]

comparisons:
  - { title: What the shuffled split adds, test: paired-t, factor: validation }

quick:
  people: 1
  data:
    array: ring-3x1
    simulate: { gestures: [power_grasp, hand_open], repetitions: 2, hold: 2.5, rest: 2.5 }
  settings: { epochs: 2 }
  factors:
    session: [1, 2]

version: 1
title: "The FELT electrodes: agreement with gel"
description: >-
  The Bland-Altman assessment of Toledo-Peral et al.: four people make a power grasp with dry and with gel
  electrodes, three times. A pair here is the RMS of one grasp; the paper pairs the areas of 0.5 s segments.
analysis: quality

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}/grasp{trial}.csv"
  array: felt
  simulate: { set: felt, paper: true, people: 4, trials: 3, gestures: power_grasp, repetitions: 1, mains: 60 }

factors:
  contact: [dry, gel]
  trial: [1, 2, 3]

measures: [signalRms]

comparisons:
  - { title: Agreement of the amplitudes, test: agreement, factor: contact }

quick:
  people: 2
  data:
    array: ring-3x1
    simulate: { hold: 1.5, rest: 1.5 }
  factors:
    trial: [1, 2]

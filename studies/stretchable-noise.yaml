version: 1
title: "The stretchable sleeve: baseline noise, dry against wet"
description: >-
  Section 5.1 of the stretchable array's paper: the mean RMS at rest over the channels whose z-score lies within
  3. The paper measures one person; here there are six, so that the difference can be tested.
analysis: quality

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}/*.csv"
  array: stretchable
  simulate: { set: stretchable, people: 6, gestures: hand_closing, repetitions: 2, hold: 3, rest: 10 }

factors:
  contact: [dry, gel]

measures: [noiseRms, snr, badChannels]

comparisons:
  - { title: Dry against wet, test: paired-t, factor: contact, measures: [noiseRms, snr] }

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { repetitions: 1, hold: 1.5, rest: 1.5, rate: 1024 }

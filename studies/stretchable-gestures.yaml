version: 1
title: "The stretchable sleeve: gestures, dry against wet"
description: >-
  Table 1 and Fig. 5C of the stretchable array's paper: a CNN on raw windows of 250 ms, for two people who hold
  seven gestures six times, with dry and with wet electrodes. The paper's five shuffled folds are optimistic, so
  the split by repetition stands beside them.
analysis: gestures

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}/*.csv"
  array: stretchable
  simulate: { set: stretchable, paper: true, people: 2 }

# A label changes halfway through the 3 s ramp, so this guard leaves the 10 s hold.
settings: { recipe: stretchable, guard: 1.5 }

factors:
  contact: [dry, gel]
  validation:
    shuffled: { split: { crossValidate: shuffled, folds: 5 } }
    by repetition: { split: { crossValidate: repetition } }

measures: [accuracy, accuracySd]

comparisons:
  - { title: Dry against wet, test: paired-t, factor: contact, per: validation, measures: accuracy }

quick:
  people: 2
  data:
    array: ring-8x2
    simulate: { gestures: [wrist_flexion, hand_closing], repetitions: 2, ramp: 0.2, hold: 1.5, rest: 0.6, rate: 1024 }
  settings: { epochs: 1, guard: 0 }

version: 1
title: "The textile array: gestures, dry against gel"
description: >-
  The offline classification of the textile array's paper (Section 3.2): LDA on five time-domain features, for
  seven people who wear the dry textile and the gel array. The paper's shuffled 70:30 split is optimistic, so the
  split by repetition stands beside it.
analysis: gestures

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}/*.csv"
  array: textile
  simulate: { set: textile, paper: true, people: 7, repetitions: 4 }

settings: { recipe: textile }

factors:
  contact: [dry, gel]
  validation:
    shuffled: { split: { crossValidate: shuffled } }
    by repetition: { split: { crossValidate: repetition } }

comparisons:
  - { title: Dry against gel, test: paired-t, factor: contact, per: validation }
  - { title: Contact and split, test: anova, factor: [contact, validation] }

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { gestures: [power_grasp, hand_open], repetitions: 2, ramp: 0.2, hold: 1.5, rest: 1, rate: 1024 }

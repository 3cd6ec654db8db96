version: 1
title: "Gestures on the Myo armband"
description: >-
  Seven gestures under eight electrodes (Côté-Allard et al., 2019): trained on each person's first round and
  tested on each of the other two, with windows of 260 ms every 25 ms and no vote.
analysis: gestures

data:
  files: "myo/{person}/{round}/classe_*.dat"

settings: { windowMs: 260, hopMs: 25 }

split:
  train: { round: training0 }
  test: [{ round: Test0 }, { round: Test1 }]

factors:
  classifier:
    default: {}
    prototypes: { classifier: prototypes }
    LDA: { classifier: lda, features: textile }

comparisons:
  - { title: The default against the others, test: paired-t, factor: classifier, a: default }

quick:
  people: 1
  settings: { hopMs: 250 }
  factors:
    classifier: { default: {}, LDA: { classifier: lda, features: textile } }
  split:
    train: { round: training0 }
    test: { round: Test0 }

version: 1
title: "The textile array: signal quality, dry against gel"
description: >-
  The signal measures of the textile array's paper (Section 3.1, Fig. 10): baseline noise, SNR, and the amplitude
  of each gesture at full effort, with a repeated-measures ANOVA and Bland-Altman agreement.
analysis: quality

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}/*.csv"
  array: textile
  simulate: { set: textile, people: 7, efforts: 100, repetitions: 1, ramp: 0.5, hold: 3, rest: 5 }

factors:
  contact: [gel, dry]

measures: [noiseRms, snr, amplitude, medianFrequency]

comparisons:
  - { title: Gel against dry, test: paired-t, factor: contact, measures: [noiseRms, snr], correction: bonferroni }
  - { title: Amplitude by contact and gesture, test: anova, factor: [contact, item], measures: amplitude }
  - { title: Agreement of the amplitudes, test: agreement, factor: contact, measures: amplitude }

quick:
  people: 2
  data:
    array: ring-4x2
    simulate: { gestures: [power_grasp, hand_open], hold: 1.5, rest: 1.5, rate: 1024 }

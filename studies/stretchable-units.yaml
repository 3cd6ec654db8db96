version: 1
title: "The stretchable sleeve: motor units, dry against wet"
description: >-
  Section 5.3.2 of the stretchable array's paper: 20 s at 20 % of the greatest force, 200 iterations, SIL of 0.85
  or more, CoV under 30 % and rate under 35 Hz. The paper has one person's tibialis anterior; the simulator has
  the finger extensors of five, and knows which units are true.
analysis: units

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel.
  # files: "data/{person}/{contact}.otb+"
  array: stretchable
  # The noise is the contacts' own: next to none is added.
  simulate: { people: 5, seconds: 20, force: 20, snr: 200 }

settings: { recipe: stretchable-array }

factors:
  contact: [dry, gel]

measures: [units, sil, cov, dischargeRate, accurate]

comparisons:
  - { title: Dry against wet, test: paired-t, factor: contact, measures: [units, sil, cov, dischargeRate] }

quick:
  people: 2
  data:
    array: grid-3x3
    simulate: { seconds: 3, force: 5, rate: 1024 }
  settings: { iterations: 4 }

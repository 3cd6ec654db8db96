version: 1
title: "The HDE-Array against gel electrodes"
description: >-
  Rolandino et al. (2024b), Table I, Fig. 6a, 6b and 7: RPC-Net on the dry 32 x 2 array and on a 16 x 4 gel array,
  then on 16 x 2 of each. As in the paper, 16 people wear the dry array and 12 others the gel, so the t tests are
  not paired.
analysis: pose

data:
  # For your own recordings, give their pattern, in which {contact} is dry or gel. The CJD needs each movement's label.
  # files: "data/{contact}/{person}/trial{trial}.mat"
  # markers: "data/{contact}/{person}/trial{trial}.c3d"
  simulate: { trials: 6, joints: 29, repetitions: 2, hold: 8 }

settings: { recipe: hde-array }

split:
  test: { trial: last }

factors:
  electrodes:
    dry 32x2: &dry { contact: dry, array: hde-array, people: 16 }
    gel 16x4: &gel { contact: gel, array: rpc-net, people: 12, firstPerson: 101, subset: 16x4 }
    dry 16x2: { <<: *dry, subset: 16x2 }
    gel 16x2: { <<: *gel, subset: 16x2 }

comparisons:
  - { title: Is the dry array better?, test: t, factor: electrodes, a: dry 32x2, b: gel 16x4, alternative: better }
  - {
      title: "Is it better, at 16 x 2 each?",
      test: t,
      factor: electrodes,
      a: dry 16x2,
      b: gel 16x2,
      alternative: better,
    }
  - { title: The error over each movement, test: cjd, factor: electrodes, a: dry 32x2, b: gel 16x4 }

quick:
  people: 3
  data:
    simulate: { trials: 2, repetitions: 1, hold: 0.5, rate: 256 }
  settings: { width: 4, emgSeconds: 0.2, angleSeconds: 0.2, epochs: 1, hop: 32, batch: 32, learningRate: 0.001 }
  # The levels keep their names, for the comparisons; the arrays are tiny.
  factors:
    electrodes:
      dry 32x2: &tinyDry { <<: *dry, array: ring-2x2 }
      gel 16x4: &tinyGel { <<: *gel, array: ring-2x2, subset: all }
      dry 16x2: { <<: *tinyDry, subset: proximal }
      gel 16x2: { <<: *tinyGel, subset: proximal }

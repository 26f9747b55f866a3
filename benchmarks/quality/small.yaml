# The suites of small_corpus.py. mixing.py and spaces.py explain a scene's keys, and suites.py a suite's.

small-talkers:  # two people at a table with two microphones on it
  render: two-talkers
  peer: auxiva
  score: blind
  seconds: 20
  skip: 5
  space: &office {size: [5.6, 4.1, 2.8], rt60: 0.3, centre: [2.5, 1.9, 1.1], mics: [[0, 0.06, 0], [0, -0.06, 0]]}
  scenes:
    still: {sources: [{audio: novel, at: [-40, 0.9]}, {audio: cards, at: [45, 0.9]}]}
    swaying: {sources: [{audio: commands, at: [-50, 0.8], sway_cm: 2}, {audio: novel, at: [35, 0.9], sway_cm: 2}]}

small-array:  # three people, three microphones
  render: array
  peer: auxiva
  score: blind
  seconds: 20
  skip: 5
  scenes:
    still:
      space: {<<: *office, mics: [[0.06, 0, 0], [-0.03, 0.05, 0], [-0.03, -0.05, 0]]}
      sources: [{audio: novel, at: [-70, 0.9]}, {audio: cards, at: [20, 0.9]}, {audio: commands, at: [140, 0.9]}]

small-noisy:  # one microphone, one talker, synthetic noise
  render: denoise
  peer: rnnoise
  score: speech
  seconds: 15
  skip: 2
  scenes:
    fan: {sources: [{audio: novel}, {audio: fan, db: -5}]}
    traffic: {sources: [{audio: cards}, {audio: traffic, db: -5}]}
    clatter: {sources: [{audio: novel}, {audio: clatter, db: -5}]}

small-headset: &headset  # a microphone at each ear of a head that keeps still; the wanted talker is in front
  render: headset
  peer: rnnoise
  score: ears
  seconds: 20
  skip: 5
  space: &parlour {size: [5.9, 4.8, 2.7], rt60: 0.3, centre: [2.7, 2.2, 1.4], head: head}
  scenes:
    rival: {sources: &pair [{audio: novel, at: [0, 1.0]}, {audio: cards, at: [55, 1.2]}]}

small-worn:  # the same on a head that moves
  <<: *headset
  scenes:
    restless: {space: {<<: *parlour, wander_deg: 10}, sources: *pair}
    turning-to:  # from the rival to the wanted talker; scored from half a second after the turn
      seconds: 15
      skip: 10.5
      space: {<<: *parlour, wander_deg: 3, looks: [[9.5, 55], [10, 0]]}
      sources: *pair

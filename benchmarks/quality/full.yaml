# The suites of the full corpus. mixing.py and spaces.py explain a scene's keys, and suites.py a suite's.

talkers:  # two people, two microphones, measured rooms
  render: two-talkers
  peer: auxiva
  score: blind
  seconds: 30
  skip: 5
  scenes:
    e2a-fm: {sources: [{audio: speech/f1998, room: rooms/e2a/050}, {audio: speech/m1688, room: rooms/e2a/130}]}
    e2a-ff: {sources: [{audio: speech/f3080, room: rooms/e2a/050}, {audio: speech/f367, room: rooms/e2a/130}]}
    jr2-mm: {sources: [{audio: speech/m2033, room: rooms/jr2/060}, {audio: speech/m3005, room: rooms/jr2/120}]}
    office-mf: {mics: [1, 2], sources: [{audio: speech/m3005, room: rooms/office/4}, {audio: speech/f1998, room: rooms/office/6}]}
    office-mm: {mics: [0, 3], sources: [{audio: speech/m1688, room: rooms/office/8}, {audio: speech/m2033, room: rooms/office/9}]}
    head-fm: {sources: [{audio: speech/f367, room: rooms/head/front}, {audio: speech/m2033, room: rooms/head/left60}]}

moving:  # the second talker changes place at 20 s; scored from 25 s
  render: two-talkers
  score: blind
  seconds: 40
  skip: 25
  scenes:
    office: {mics: [1, 2], sources: [{audio: speech/f3080, room: rooms/office/4}, {audio: speech/m1688, room: rooms/office/6, moves_to: rooms/office/8}]}
    head: {sources: [{audio: speech/m3005, room: rooms/head/front}, {audio: speech/f1998, room: rooms/head/left60, moves_to: rooms/head/right45}]}

arrays:  # three and four microphones
  render: array --set split.sources={n}
  peer: auxiva
  score: blind
  seconds: 30
  skip: 5
  scenes:
    two-on-four: {sources: [{audio: speech/f367, room: rooms/office/7}, {audio: speech/m3005, room: rooms/office/9}]}
    three-on-three: {mics: [0, 1, 3], sources: [{audio: speech/f1998, room: rooms/office/4}, {audio: speech/m2033, room: rooms/office/5}, {audio: speech/f3080, room: rooms/office/6}]}
    four-on-four: {sources: [{audio: speech/f1998, room: rooms/office/1}, {audio: speech/m2033, room: rooms/office/7}, {audio: speech/f3080, room: rooms/office/9}, {audio: speech/m1688, room: rooms/office/3}]}

eight:  # eight people at once round eight microphones, in simulated rooms
  render: array
  score: blind
  seconds: 20
  skip: 5
  scenes:
    ring:
      space: &ring
        {size: [6.2, 4.7, 2.8], rt60: 0.25, centre: [2.9, 2.2, 1.1], mics: [[0.1, 0, 0], [0.07, 0.07, 0], [0, 0.1, 0],
        [-0.07, 0.07, 0], [-0.1, 0, 0], [-0.07, -0.07, 0], [0, -0.1, 0], [0.07, -0.07, 0]]}
      sources:
        - {audio: speech-training/f6476-57446-0000, at: [-170, 1.0]}
        - {audio: speech-training/m374-180298-0000, at: [-120, 1.1]}
        - {audio: speech-training/m3240-131231-0000, at: [-80, 0.9]}
        - {audio: speech-training/f4362-15663-0000, at: [-30, 1.0]}
        - {audio: speech-training/f7800-283478-0000, at: [10, 1.2]}
        - {audio: speech-training/m3857-180923-0000, at: [55, 1.0]}
        - {audio: speech-training/m196-122150-0000, at: [105, 0.9]}
        - {audio: speech-training/m4406-16882-0000, at: [145, 1.1]}
    spread:
      space: &spread
        {size: [7.1, 5.3, 3.0], rt60: 0.35, centre: [3.3, 2.5, 1.0], mics: [[0.3, 0.05, 0], [0.2, 0.25, 0], [-0.05, 0.3, 0],
        [-0.25, 0.15, 0], [-0.35, -0.05, 0], [-0.15, -0.2, 0], [0.05, -0.3, 0], [0.25, -0.2, 0]]}
      sources:
        - {audio: speech-training/m8838-298545-0000, at: [-160, 1.0]}
        - {audio: speech-training/f3112-9554-0000, at: [-115, 0.9]}
        - {audio: speech-training/m8108-274318-0000, at: [-70, 1.0]}
        - {audio: speech-training/f1116-132847-0000, at: [-25, 1.1]}
        - {audio: speech-training/m78-368-0000, at: [20, 1.0]}
        - {audio: speech-training/f6818-68772-0000, at: [65, 0.9]}
        - {audio: speech-training/m3374-298025-0000, at: [110, 1.0]}
        - {audio: speech-training/f6147-34605-0000, at: [155, 1.1]}

three-of-eight:  # three people, and five microphones to spare
  render: array --set split.sources=3
  score: blind
  seconds: 20
  skip: 5
  scenes:
    ring:
      space: *ring
      sources:
        - {audio: speech-training/f6064-300880-0000, at: [-100, 1.0]}
        - {audio: speech-training/m6019-3185-0000, at: [15, 1.2]}
        - {audio: speech-training/m8630-305212-0000, at: [130, 0.9]}
    ring-lively:
      space: {<<: *ring, rt60: 0.5}
      sources:
        - {audio: speech-training/m5750-100289-0000, at: [-40, 1.3]}
        - {audio: speech-training/m4788-294466-0000, at: [30, 1.0]}
        - {audio: speech-training/f8051-118101-0000, at: [170, 1.1]}
    spread:
      space: *spread
      sources:
        - {audio: speech-training/f4680-16026-0000, at: [-130, 1.2]}
        - {audio: speech-training/m5322-7678-0000, at: [-10, 1.4]}
        - {audio: speech-training/m7402-59171-0000, at: [80, 1.0]}
    noisy:
      space: *ring
      wanted: 3
      sources:
        - {audio: speech-training/f8468-286673-0000, at: [-120, 1.0]}
        - {audio: speech-training/m78-368-0000, at: [-20, 1.1]}
        - {audio: speech-training/f696-92939-0000, at: [100, 1.0]}
        - {audio: noise/tap, at: [40, 1.8], db: -8}
        - {audio: noise/boat, at: [170, 1.8], db: -8}
        - {audio: noise/cafe, at: around, db: -15}

songs:  # five of the ten mixtures of Hosotani (2022), numbered as there
  render: band
  peer: ilrma-10
  score: blind
  scenes:
    song3: {seconds: 14, sources: [{audio: music/roads-guitar, room: rooms/e2a/050}, {audio: music/roads-vocals, room: rooms/e2a/130}]}
    song4: {seconds: 14, sources: [{audio: music/roads-drums, room: rooms/e2a/050}, {audio: music/roads-bass, room: rooms/e2a/130}]}
    song5: {seconds: 14, sources: [{audio: music/roads-piano, room: rooms/e2a/050}, {audio: music/roads-guitar, room: rooms/e2a/130}]}
    song9: {seconds: 18, sources: [{audio: music/nz-drums, room: rooms/e2a/050}, {audio: music/nz-vocals, room: rooms/e2a/130}]}
    song10: {seconds: 18, sources: [{audio: music/nz-guitar, room: rooms/e2a/050}, {audio: music/nz-synth, room: rooms/e2a/130}]}

noisy:  # one microphone, one talker, recorded noise
  render: denoise
  peer: rnnoise
  score: speech
  seconds: 15
  skip: 2
  scenes:
    cafe: {sources: [{audio: speech/f1998}, {audio: noise/cafe, db: -5}]}
    city: {sources: [{audio: speech/m1688}, {audio: noise/city, db: -5}]}
    rain: {sources: [{audio: speech/f3080}, {audio: noise/rain, db: -10}]}
    fire: {sources: [{audio: speech/m2033}, {audio: noise/fire, db: -5}]}
    birds: {sources: [{audio: speech/f367}, {audio: noise/birds, db: -5}]}
    boat: {sources: [{audio: speech/m3005}, {audio: noise/boat, db: 0}]}
    dishes: {sources: [{audio: speech/m1688}, {audio: noise/dishes, db: -5}]}
    bike: {sources: [{audio: speech/f3080}, {audio: noise/bike, db: 0}]}
    tap: {sources: [{audio: speech/m2033}, {audio: noise/tap, db: -10}]}
    piano: {sources: [{audio: speech/f1998}, {audio: music/roads-piano, db: -5}]}

desk:  # as noisy, with sudden noises
  render: denoise
  peer: rnnoise
  score: speech
  seconds: 15
  skip: 2
  scenes:
    keyboard-1: {sources: [{audio: speech/f1998}, {audio: noise/keyboard-1, db: -5}]}
    keyboard-2: {sources: [{audio: speech/m2033}, {audio: noise/keyboard-2, db: -5}]}
    applause: {sources: [{audio: speech/m3005}, {audio: noise/applause, db: -5}]}
    doors: {sources: [{audio: speech/f3080}, {audio: noise/doors, db: -5}]}

singers:  # a voice that sings, 20 dB above the noise: a negative gain is harm done
  render: denoise
  peer: rnnoise
  score: taught
  wanted: 1
  seconds: 14
  scenes:
    song: {sources: [{audio: singing/vocadito-1}, &drizzle {audio: noise/rain, db: -20}]}
    held-high: {sources: [{audio: singing/vocalset-female5}, *drizzle]}
    held-low: {sources: [{audio: singing/vocalset-male6}, *drizzle]}
    roads: {sources: [{audio: music/roads-vocals}, *drizzle]}

headset:  # a microphone at each ear; the wanted talker is in front
  render: headset
  peer: rnnoise
  score: ears
  seconds: 30
  skip: 5
  scenes:
    rival:
      sources: [{audio: speech/f1998, room: rooms/head/front}, {audio: speech/m1688, room: rooms/head/right60}]
    loud-rival:
      sources: [{audio: speech/m2033, room: rooms/head/front}, {audio: speech/f3080, room: rooms/head/left45, db: 5}]
    cafe:
      sources:
        - {audio: speech/m3005, room: rooms/head/front}
        - {audio: noise/cafe, db: -3, room: &around [rooms/head/left90, rooms/head/left60, rooms/head/left30, rooms/head/right30, rooms/head/right60, rooms/head/right90]}
    rival-in-street:
      sources:
        - {audio: speech/f367, room: rooms/head/left30}
        - {audio: speech/m1688, room: rooms/head/right90}
        - {audio: noise/city, db: -8, room: *around}

oboe:  # after Murota et al.: both instruments at 90 degrees left, the oboe taught by a scale
  render: binaural-instrument --teach {teach1}
  score: ears
  seconds: 20
  skip: 2
  scenes:
    clarinet: {sources: [&oboe {audio: instruments/oboe-tune, teach: instruments/oboe-scale, room: rooms/kemar/left90}, {audio: instruments/clarinet-tune, room: rooms/kemar/left90}]}
    piano: {sources: [*oboe, {audio: instruments/piano-tune, room: rooms/kemar/left90}]}
    cello: {sources: [*oboe, {audio: instruments/cello-tune, room: rooms/kemar/left90}]}

duets:  # after Higuchi and Kameoka: one microphone, two instruments, each taught by a scale
  render: duet --teach {teach1} --teach {teach2}
  score: taught
  seconds: 20
  skip: 2
  scenes:
    oboe-clarinet: {sources: [&o {audio: instruments/oboe-tune, teach: instruments/oboe-scale}, &cl {audio: instruments/clarinet-tune, teach: instruments/clarinet-scale}]}
    oboe-piano: {sources: [*o, &p {audio: instruments/piano-tune, teach: instruments/piano-scale}]}
    oboe-cello: {sources: [*o, &ce {audio: instruments/cello-tune, teach: instruments/cello-scale}]}
    clarinet-piano: {sources: [*cl, *p]}
    clarinet-cello: {sources: [*cl, *ce]}
    piano-cello: {sources: [*p, *ce]}

chords:  # after Yoshii et al.: C4, E4 and G4 alone, in pairs and together, untaught
  score: blind
  seconds: 14
  scenes:
    piano: {sources: [{audio: chords/piano-c4}, {audio: chords/piano-e4}, {audio: chords/piano-g4}]}
    guitar: {sources: [{audio: chords/guitar-c4}, {audio: chords/guitar-e4}, {audio: chords/guitar-g4}]}
    clarinet: {sources: [{audio: chords/clarinet-c4}, {audio: chords/clarinet-e4}, {audio: chords/clarinet-g4}]}

recorded: &recorded  # loudspeakers in a real room, microphones 5 cm apart; scored from the first sample
  render: two-talkers
  peer: auxiva
  score: blind
  seconds: 10
  scenes:
    pair12: {sources: [{recorded: recorded/1}, {recorded: recorded/2}]}
    pair13: {sources: [{recorded: recorded/1}, {recorded: recorded/3}]}
    pair14: {sources: [{recorded: recorded/1}, {recorded: recorded/4}]}
    pair23: {sources: [{recorded: recorded/2}, {recorded: recorded/3}]}
    pair24: {sources: [{recorded: recorded/2}, {recorded: recorded/4}]}
    pair34: {sources: [{recorded: recorded/3}, {recorded: recorded/4}]}

opening: {<<: *recorded, ignore: [[2, 10]]}  # the first two seconds of those

players:  # as duets, with real players, each taught by another piece
  render: duet --teach {teach1} --teach {teach2}
  score: taught
  seconds: 24
  skip: 2
  scenes:
    violin-clarinet: {sources: [&violin {audio: players/violin-tune, teach: players/violin-lesson}, &clarinet {audio: players/clarinet-tune, teach: players/clarinet-lesson}]}
    violin-bassoon: {sources: [*violin, &bassoon {audio: players/bassoon-tune, teach: players/bassoon-lesson}]}
    clarinet-saxophone: {sources: [*clarinet, &saxophone {audio: players/saxophone-tune, teach: players/saxophone-lesson}]}
    saxophone-bassoon: {sources: [*saxophone, *bassoon]}

soloist:  # as oboe, with those players
  render: binaural-instrument --teach {teach1}
  score: ears
  seconds: 24
  skip: 2
  scenes:
    clarinet: {sources: [{<<: *clarinet, room: rooms/kemar/left90}, {audio: players/violin-tune, room: rooms/kemar/left90}]}
    violin: {sources: [{<<: *violin, room: rooms/head/left30}, {audio: players/saxophone-tune, room: rooms/head/left30}]}
    bassoon: {sources: [{<<: *bassoon, room: rooms/head/front}, {audio: players/clarinet-tune, room: rooms/head/right45}]}

# The rooms below are simulated, since things move in them.

table:  # two people at a table with two microphones on it: nobody sits still, and no room is silent
  render: two-talkers
  peer: auxiva
  score: blind
  seconds: 30
  skip: 5
  wanted: 2
  scenes:
    still:
      space: &study {size: [5.2, 4.4, 2.7], rt60: 0.3, centre: [2.4, 2.1, 1.1], mics: [[0, 0.05, 0], [0, -0.05, 0]]}
      sources: [{audio: speech/f1998, at: [-45, 0.8]}, {audio: speech/m1688, at: [40, 0.9]}]
    swaying:
      space: *study
      sources: [{audio: speech/f1998, at: [-45, 0.8], sway_cm: 3}, {audio: speech/m1688, at: [40, 0.9], sway_cm: 3}]
    walking:
      space: *study
      sources: [{audio: speech/m2033, at: [-50, 0.8], sway_cm: 1}, {audio: speech/f3080, at: [25, 1.2], walk_cm_s: 4, heading: 90}]
    cafe:
      space: &hall {size: [8.1, 6.3, 3.1], rt60: 0.45, centre: [3.6, 2.9, 1.1], mics: [[0, 0.08, 0], [0, -0.08, 0]]}
      sources: [{audio: speech/f367, at: [-60, 0.7], sway_cm: 2}, {audio: speech/m3005, at: [50, 0.7], sway_cm: 2}, {audio: noise/cafe, at: around, db: -6}]
    turns-in-traffic:
      skip: 0
      space: *study
      sources:
        - {audio: speech/m2033, at: [-35, 0.8], sway_cm: 2, speaks: &first [[0, 5], [9, 13.5], [16, 17], [20, 26]]}
        - {audio: speech/f367, at: [55, 0.8], sway_cm: 2, speaks: &second [[4, 10], [13, 20.5], [23, 24], [25.5, 30]]}
        - {audio: noise/city, at: around, db: -12}

podcast:  # each person has a microphone of their own, and spills into the others'
  render: podcast
  peer: gain-sharing
  score: close
  seconds: 30
  scenes:
    across:
      space: &booth {size: [4.6, 3.9, 2.6], rt60: 0.3, centre: [2.2, 1.8, 1.2], mics: [[0, 0.35, 0], [0, -0.35, 0]]}
      sources: [{audio: speech/f1998, at: [-90, 0.6], sway_cm: 2, speaks: *first}, {audio: speech/m1688, at: [90, 0.6], sway_cm: 2, speaks: *second}]
    quiet-guest:
      space: *booth
      sources: [{audio: speech/f3080, at: [-90, 0.7], sway_cm: 2, speaks: *second, db: -8}, {audio: speech/m2033, at: [90, 0.55], sway_cm: 2, speaks: *first}]
    arguing:
      skip: 2
      space: *booth
      sources: [{audio: speech/m3005, at: [-90, 0.6], sway_cm: 3}, {audio: speech/f367, at: [90, 0.6], sway_cm: 3}]
    three:
      space: {size: [5.2, 4.4, 2.7], rt60: 0.35, centre: [2.4, 2.1, 1.2], mics: [[0.45, 0, 0], [-0.22, -0.39, 0], [-0.22, 0.39, 0]]}
      sources:
        - {audio: speech/m1688, at: [0, 0.7], sway_cm: 2, speaks: [[0, 6], [14, 15], [19, 25]]}
        - {audio: speech/f3080, at: [120, 0.7], sway_cm: 2, speaks: [[5, 12], [22, 23], [24, 30]]}
        - {audio: speech/m2033, at: [-120, 0.7], sway_cm: 2, speaks: [[8, 9], [11, 20], [27, 29]]}

worn:  # a headset on a living head; the wanted talker is the one who is faced
  render: headset
  peer: rnnoise
  score: ears
  seconds: 30
  skip: 5
  scenes:
    still:
      space: &lounge {size: [6.2, 5.1, 2.8], rt60: 0.3, centre: [2.9, 2.4, 1.4], head: rooms/kemar/ring}
      sources: &pair [{audio: speech/f1998, at: [0, 1.0]}, {audio: speech/m1688, at: [60, 1.2]}]
    nodding: {space: {<<: *lounge, wander_deg: 4}, sources: *pair}
    restless: {space: {<<: *lounge, wander_deg: 12}, sources: *pair}
    turning-to:  # scored from half a second after the turn
      seconds: 20
      skip: 15.5
      space: {<<: *lounge, wander_deg: 3, looks: [[14.5, -65], [15, 0]]}
      sources: [{audio: speech/m2033, at: [0, 1.0]}, {audio: speech/f3080, at: [-65, 1.0]}]
    party:
      space: &bar {size: [9.1, 7.2, 3.2], rt60: 0.4, centre: [4.1, 3.3, 1.5], head: rooms/kemar/ring, wander_deg: 5}
      sources:
        - {audio: speech/m3005, at: [0, 1.0]}
        - {audio: speech/f367, at: [-55, 1.3], db: -2}
        - {audio: speech/m2033, at: [75, 1.3], db: -2}
        - {audio: noise/cafe, at: around, db: -8}
    restaurant:
      space: *bar
      sources: [{audio: speech/f3080, at: [0, 0.9]}, {audio: noise/cafe, at: around, db: -2}]
    own-voice:  # the wearer answers, 12 dB louder than anyone
      space: {<<: *lounge, wander_deg: 4}
      ignore: [[8, 12.3], [19, 23.3]]
      sources:
        - {audio: speech/f367, at: [0, 1.0], speaks: [[0, 8], [12, 19], [23, 30]]}
        - {audio: speech/m1688, at: [-70, 1.3]}
        - {audio: speech/m3005, at: [0, 0.15], worn: true, db: 12, speaks: [[8, 12], [19, 23]]}

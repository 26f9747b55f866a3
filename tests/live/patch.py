"""Plays samples and MIDI into a JACK client, and records its outputs: patch.py FILE CLIENT PORT.

Feeding and recording are two clients, since one that did both would add a period of delay.
"""

import sys
import threading

import jack
import numpy as np

path, client, midi_port = sys.argv[1:]
with np.load(path) as take:
    samples, events = take["samples"].astype(np.float32), take["events"]
feeder, recorder = jack.Client("feeder"), jack.Client("recorder")
period = feeder.blocksize
inputs = feeder.get_ports(f"^{client}:", is_audio=True, is_input=True)
outputs = feeder.get_ports(f"^{client}:", is_audio=True, is_output=True)
sends = [feeder.outports.register(f"out{k}") for k in range(samples.shape[1])]
returns = [recorder.inports.register(f"in{k}") for k in range(len(outputs))]
after_feeder = recorder.inports.register("order")  # even if the client has no inputs
midi = feeder.midi_outports.register("midi")
padded = np.pad(samples, [(0, -len(samples) % period), (0, 0)])
heard = np.zeros((len(padded), len(outputs)), np.float32)
schedule = {}
for frame, *message in events.tolist():
    schedule.setdefault(frame // period, []).append(
        (frame % period, [b for b in message if b >= 0])
    )
going, done = threading.Event(), threading.Event()
position = -20 * period  # connections take effect a period or two after they are made


@feeder.set_process_callback
def feed(frames):
    global position
    position += frames * going.is_set()
    playing = 0 <= position < len(padded)
    for channel, port in enumerate(sends):
        port.get_array()[:] = padded[position : position + frames, channel] if playing else 0
    midi.clear_buffer()
    for offset, message in schedule.get(position // period, ()):
        midi.write_midi_event(offset, message)


@recorder.set_process_callback
def record(frames):
    if position >= len(padded):
        done.set()
    elif position >= 0:
        for channel, port in enumerate(returns):
            heard[position : position + frames, channel] = port.get_array()


with feeder, recorder:
    for source, target in [*zip(sends, inputs, strict=False), *zip(outputs, returns, strict=True)]:
        feeder.connect(source, target)
    feeder.connect(sends[0], after_feeder)
    if len(events):
        feeder.connect(midi, midi_port)
    going.set()
    done.wait()
np.savez(path, heard=heard[: len(samples)])

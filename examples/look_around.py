"""Sweeps the headset's attention from left to right, and prints what it hears. Wear headphones.

python examples/look_around.py [INPUT [OUTPUT]]    # devices, or a stereo file as INPUT
"""

import sys

import streamsep

STEP_S = 1


def look_around(source: str | None = None, output: str | None = None) -> None:
    with streamsep.run("headset", input=source, output=output) as host:
        for degrees in range(-60, 61, 30):
            host.set("split.look_deg", degrees)
            ended = host.wait(STEP_S)
            left, right = host.meters()["output.peak_db"]
            print(f"looking at {host.get('split.look_deg'):+3.0f}: {left:.0f} and {right:.0f} dB")
            for notice in host.notices():
                print(notice, file=sys.stderr)
            if ended:
                break


if __name__ == "__main__":
    try:
        look_around(*sys.argv[1:3])
    except streamsep.StreamsepError as error:
        sys.exit(str(error))

"""The values that a built-in preset takes at each NODE.NAME, found by trying them.

A later preset may be made of other nodes, so these are tried again rather than read from a table.
"""

import re
import warnings

import yaml

import streamsep
from tests.promises.calling import RATE, command
from tests.promises.surface import NO_BOUND, node_types

STRIPS = range(1, 9)  # of a mixer, whose table shows only two


def accepted(preset, inputs, models):
    """As {"live" or "fixed": {address: values}}."""
    found, refusal = {"live": {}, "fixed": {}}, _trial(preset, inputs, models)
    for node, keys in yaml.safe_load(command("presets", preset))["nodes"].items():
        parameters = node_types()[keys["type"]]["parameters"]
        names = {re.sub(r"\d", str(k), name): p for name, p in parameters.items() for k in STRIPS}
        for name, parameter in names.items():
            address, when = f"{node}.{name}", "live" if "live" in parameter else "fixed"
            if values := [v for v in _extremes(parameter) if not refusal(when, address, v)]:
                found[when][address] = values
    return found


def refused(preset, inputs, models, promised):
    """The errors for those values, out of what `accepted` once found, that are no longer taken."""
    refusal = _trial(preset, inputs, models)
    return [
        f"{address}={value}: {error}"
        for when, addresses in promised.items()
        for address, values in addresses.items()
        for value in values
        if (error := refusal(when, address, value))
    ]


def _extremes(parameter):
    if "least" in parameter:
        ends = parameter["least"], parameter["most"]
        return [end if abs(end) < NO_BOUND else str(end * float("inf")) for end in ends]
    if "choices" in parameter:
        return parameter["choices"]
    return [True, False] if parameter["kind"] in ("switch", "trigger") else [[]]


def _trial(preset, inputs, models):
    """Live values go to one processor with all its inputs. A fixed one needs a new processor."""
    running = streamsep.load(preset, RATE, channels=inputs["most"], teach=models)

    def refusal(when, address, value):
        try:
            if when == "live":
                running.set(address, value)
            else:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # that a model fits an extreme window poorly
                    streamsep.load(preset, RATE, teach=models, settings={address: value})
        except streamsep.StreamsepError as error:
            return error

    return refusal

"""What programs can see of streamsep, as plain data, and what of one such record another lacks.

A record holds only what is promised. Defaults, help texts and latencies are left out.
"""

import importlib
import inspect
import json
import math
import re
from functools import cache

import yaml

import streamsep
from tests.promises.calling import RATE, command

PUBLIC_MODULES = ("streamsep", "streamsep.plugin")
NO_BOUND = 1e9  # the tables say "any number" beyond it
CONTROLS = ("cc", "cc14", "nrpn", "note", "bend", "channel", "mode")


def surface():
    return {part: describe() for part, describe in PARTS.items()}


def broken(then, now, where=""):
    """The promises of `then` that `now` does not keep. It may offer more, and demand less."""
    key = where.rpartition(" / ")[2]
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{where} / {name} is gone" for name in then if name not in now]
        kept = [name for name in then if name in now]
        return gone + [fault for n in kept for fault in broken(then[n], now[n], f"{where} / {n}")]
    if key == "least":
        holds = now <= then
    elif key == "most":
        holds = now >= then
    elif key == "required":
        holds = set(now) <= set(then)
    elif key == "in order":
        holds = now[: len(then)] == then
    elif isinstance(then, list):
        holds = isinstance(now, list) and all(item in now for item in then)
    else:
        holds = now == then
    return [] if holds else [f"{where} was {then}, and is {now}"]


def python():
    modules = {name: importlib.import_module(name) for name in PUBLIC_MODULES}
    names = {
        f"{home}.{name}": _object(getattr(module, name))
        for home, module in modules.items()
        for name in module.__all__
    }
    return names | {"default rate": streamsep.load("passthrough").rate}


def _object(thing):
    if not inspect.isclass(thing):
        return _signature(thing) if callable(thing) else {}
    if issubclass(thing, BaseException):
        return {"caught as": [base.__name__ for base in thing.__mro__]}
    members = {
        name: _object(getattr(thing, name, None))
        for name in [*dir(thing), *inspect.get_annotations(thing)]
        if not name.startswith("_") or name == "__getitem__"
    }
    made_by_load = thing is streamsep.Processor
    return {"members": members} | ({} if made_by_load else _signature(thing))


def _signature(function):
    params = inspect.signature(function).parameters.values()
    named = [p for p in params if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return {
        "in order": [p.name for p in params if p.kind < p.KEYWORD_ONLY],
        "keywords": [p.name for p in named],
        "required": [p.name for p in named if p.default is p.empty],
    }


def commands():
    top = command("--help")
    return {"": _usage(top)} | {
        name: _usage(command(name, "--help")) for name in _entries(top, "Commands")
    }


def _entries(text, title):
    """The names and explanations under a title of a --help."""
    section = re.search(f"^{title}:\n((?:  .*\n)*)", text, re.MULTILINE)
    lines = re.sub("\n   +", "  ", section[1]).splitlines() if section else []
    cells = (line.strip().partition("  ") for line in lines)
    return {name: " ".join(about.split()) for name, _, about in cells}


def _usage(text):
    arguments, flags, required = _entries(text, "Arguments"), {}, []
    for entry, about in _entries(text, "Options").items():
        names = re.findall(r"(?:^|[ ,/] )(--?[\w-]+)", entry)
        bounds = re.search(r"(?:([-\d.]+)<=)?x(?:>=([-\d.]+)|<=([-\d.]+))", about)
        low, high = (bounds[1] or bounds[2], bounds[3]) if bounds else (None, None)
        flag = {"takes a value": not entry.endswith(names[-1])}
        flag |= _span(float(low or "-inf"), float(high or "inf")) if flag["takes a value"] else {}
        flags |= dict.fromkeys(names, flag | ({"repeats": True} if "Repeatable" in about else {}))
        required += names[-1:] if "required]" in about else []
    least = sum("required]" in about for about in arguments.values())
    most = math.inf if any("..." in name for name in arguments) else len(arguments)
    return {"arguments": _span(least, most), "flags": flags, "required": required}


def _span(least, most):
    return {"least": max(least, -NO_BOUND), "most": min(most, NO_BOUND)}


def reports():
    """The keys of each --json, and whether they hold text."""
    lines = {"check": ["passthrough"], "bench": ["passthrough", "--seconds", 1]}
    return {
        name: {
            key: "text" if isinstance(value, str) else "number"
            for key, value in json.loads(command(name, *words, "--json")).items()
        }
        for name, words in lines.items()
    }


def _tables(text):
    """Each printed table by its first heading: rows by their first cell, and cells by heading."""
    tables = {}
    for head, *rows in (block.splitlines() for block in text.strip().split("\n\n")):
        if not head.isupper():
            continue
        headings = list(re.finditer("[A-Z]+(?: [A-Z]+)?", head))
        edges = [heading.start() for heading in headings]
        columns = list(zip(headings, edges, [*edges[1:], None], strict=True))
        tables[headings[0][0]] = {
            row.split()[0]: {heading[0]: row[start:end].strip() for heading, start, end in columns}
            for row in rows
        }
    return tables


def _parameter(row):
    words = row["VALUES"].replace("any number", "-inf or more").replace("or more", "to inf")
    live = {"live": True} if row.get("LIVE") == "yes" else {}
    if number := re.fullmatch(r"(\S+) to ([^ ,]+) ?([^,]*)(, whole)?", words):
        unit = {"unit": number[3]} if number[3] else {}
        fractions = {} if number[4] else {"fractions": True}
        return _span(float(number[1]), float(number[2])) | unit | fractions | live
    return ({"choices": words.split(", ")} if ", " in words else {"kind": words}) | live


@cache
def node_types():
    types = {}
    for name in _tables(command("nodes"))["TYPE"]:
        text = command("nodes", name)
        tables = _tables(text)
        counts = re.findall(r"\d+", re.search(r"Channels in: ([^.]*)", text)[1]) or [1, NO_BOUND]
        types[name] = {
            "inputs": _span(int(counts[0]), int(counts[-1])),
            "parameters": {key: _parameter(row) for key, row in tables["PARAMETER"].items()},
            "side inputs": list(tables.get("SIDE INPUT", ())),
            "meters": list(tables.get("METER", ())),
        }
    return types


def methods():
    names = _entries(command("separate", "--help"), "Arguments")["METHOD"]
    return {
        method: {
            key: _parameter(row)
            for key, row in _tables(command("separate", method))["SETTING"].items()
        }
        for method in re.findall(r"[a-z][\w-]+", names.replace("[required]", ""))
    }


def preset_format():
    keys = json.loads(command("nodes", "--schema"))["properties"]
    midi = {
        name: ({"choices": key["enum"]} if "enum" in key else {})
        | _span(key.get("minimum", -math.inf), key.get("maximum", math.inf))
        for name, key in keys["midi"]["items"]["properties"].items()
    }
    return {"keys": list(keys), "midi": midi}


def presets():
    return {name: _preset(name) for name in _tables(command("presets"))["PRESET"]}


def _preset(name):
    written = yaml.safe_load(command("presets", name))
    inputs = written.get("inputs", [1, 8])
    least, most = inputs if isinstance(inputs, list) else (inputs, inputs)
    types = {node: node_types()[keys["type"]] for node, keys in written["nodes"].items()}
    return {
        "inputs": _span(least, most),
        "outputs": {f"from {count}": _outputs(name, count) for count in (least, most)},
        "meters": [f"{node}.{meter}" for node, kind in types.items() for meter in kind["meters"]],
        "midi": dict(map(_mapping, written.get("midi", []))),
    }


def _outputs(preset, inputs):
    report = command("check", preset, "--rate", RATE, "--channels", inputs, "--json")
    return json.loads(report)["outputs"]


def _mapping(entry):
    """A control, what it moves, and which way."""
    control = ", ".join(f"{key} {entry[key]}" for key in CONTROLS if key in entry)
    low, high = entry.get("range", (0, 1))
    moved = entry["param"] if isinstance(entry["param"], list) else [entry["param"]]
    return control, dict.fromkeys(moved, "up" if low < high else "down")


PARTS = {
    "python": python,
    "commands": commands,
    "reports": reports,
    "node types": node_types,
    "methods": methods,
    "preset format": preset_format,
    "presets": presets,
}

from streamsep.cli.output import print_table
from streamsep.system.process import libraries_silenced


def devices() -> None:
    """List audio devices and MIDI inputs."""
    from streamsep.control.ports import port_names
    from streamsep.devices.catalogue import list_devices
    from streamsep.devices.portaudio import portaudio

    with libraries_silenced():
        found, ports = list_devices(), port_names()
        portaudio().shut_down()
    if found:
        rows = [
            (d.number, d.name, d.system, d.inputs, d.outputs, d.rate, ", ".join(d.default_for))
            for d in found
        ]
        print_table([("", "audio device", "system", "in", "out", "rate", "default"), *rows])
    else:
        print("No audio devices. Plug one in, or start JACK or PipeWire.")
    print()
    print_table([("MIDI input",), *zip(ports)] if ports else [("No MIDI inputs.",)])

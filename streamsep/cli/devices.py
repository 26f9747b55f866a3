from streamsep.cli.output import print_table
from streamsep.system.process import libraries_silenced


def devices() -> None:
    """List audio devices and MIDI inputs."""
    from streamsep.control.ports import port_names
    from streamsep.devices.catalogue import default_device, is_alias, list_devices
    from streamsep.devices.device import SIDES
    from streamsep.devices.portaudio import portaudio

    with libraries_silenced():
        found, ports = list_devices(), port_names()
        portaudio().shut_down()
    defaults = {side: default_device(found, side) for side in SIDES}
    described = any(device.description for device in found)
    rows = [
        (
            *(d.number, d, d.system, d.inputs, d.outputs, d.rate),
            ", ".join(side for side in SIDES if defaults[side] is d),
            d.name if d.description else "",
        )
        for d in found
        if not is_alias(d, found)
    ]
    if rows:
        titles = ("", "audio device", "system", "in", "out", "rate", "default", "name" * described)
        print_table([titles, *rows])
    else:
        print("No audio devices. Plug one in, or start JACK or PipeWire.")
    print()
    print_table([("MIDI input",), *zip(ports)] if ports else [("No MIDI inputs.",)])

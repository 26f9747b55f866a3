"""The UDP sockets of `--osc` and `--osc-reply`. Each takes PORT, on loopback, or ADDRESS:PORT."""

import re
import socket
from contextlib import suppress

from streamsep.errors import Failure, StreamsepError

LARGEST_PACKET = 65536


def listening_socket(where: str) -> socket.socket:
    listener, host, port = _new_socket("--osc", where)
    with suppress(OSError):  # room for a flood, where the system grants it
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    try:
        listener.bind((host, port))
    except (OSError, TypeError, ValueError) as error:
        listener.close()
        raise Failure(f"cannot listen for OSC on {host} port {port}: {_reason(error)}") from None
    return listener


def replying_socket(where: str, listener: socket.socket | None) -> socket.socket:
    """It is connected, so the system lets nobody else send to it."""
    sender, host, port = _new_socket("--osc-reply", where)
    try:
        sender.connect((host, port))
    except (OSError, TypeError, ValueError) as error:
        sender.close()
        raise Failure(f"cannot send OSC to {host} port {port}: {_reason(error)}") from None
    to_this_machine = sender.getpeername()[0] == sender.getsockname()[0]
    if to_this_machine and listener and listener.getsockname()[1] == port:
        sender.close()
        raise StreamsepError("--osc-reply is where --osc listens; give the control surface's port")
    sender.setblocking(False)
    return sender


def send_despite_refusals(sender: socket.socket, packet: bytes) -> None:
    """That an earlier packet found nobody is told by the next send, which it stops."""
    with suppress(OSError):
        try:
            sender.send(packet)
        except ConnectionRefusedError:
            sender.send(packet)


def _new_socket(option: str, where: str) -> tuple[socket.socket, str, int]:
    host, _, port = where.rpartition(":")
    if not re.fullmatch("[0-9]{1,5}", port) or not 0 < int(port) < 65536:
        raise StreamsepError(
            f"{option} takes a port from 1 to 65535, or ADDRESS:PORT, not '{where}'"
        )
    host = host.strip("[]") or "127.0.0.1"
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    return socket.socket(family, socket.SOCK_DGRAM), host, int(port)


def _reason(error: Exception) -> object:
    return getattr(error, "strerror", None) or error

"""The text protocol of iiod 0.24, on a loopback link that can be cut."""

import contextlib
import errno
import select
import socket
import struct
import threading
import time

from .attributes import devices
from .chip import within
from .context import to_xml

_RELEASE_S = 0.3  # How long an OPEN waits for the last owner's hang-up to be noticed.
_CLOSING_S = 0.02  # Before 0.23, iiod answers CLOSE while another thread is still closing.


def _start(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def _text(data):
    return data.rstrip(b"\0").decode().strip()


def _write_all(attributes, data):
    """Each has a length, and its text padded to four bytes. What the driver refuses is lost."""
    texts = []
    for _ in attributes:
        within(len(data), (4, len(data)))
        size = within(max(0, struct.unpack_from(">i", data)[0]), (0, len(data) - 4))
        texts.append(_text(data[4 : 4 + size]))
        data = data[4 + size + -size % 4 :]
    if data:
        raise ValueError("there are more values than attributes")
    for attribute, text in zip(attributes, texts, strict=True):
        if text:
            with contextlib.suppress(ValueError, OSError):
                attribute.write(text)


class Server:
    def __init__(self, board, latency_s, rate_change_s):
        self.board, self.latency_s, self.rate_change_s = board, latency_s, rate_change_s
        self.closed_s = {}  # When each core's buffer is really gone.
        self.devices = {device.id: device for device in devices(board)}
        self.xml = to_xml(board.chip.model.name, self.devices.values())
        # This socket never listens. It keeps the port from other programs during a cut.
        self._holder = socket.socket()
        self._holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        self._holder.bind(("127.0.0.1", 0))
        self.port = self._holder.getsockname()[1]
        self._lock = threading.Lock()
        self._sockets = set()
        self._silent_until = 0.0
        self._cuts = 0
        self._listen(self._cuts)

    def cut(self, seconds, silent):
        """The radio learns of no hang-up until the link is back."""
        self._silent_until = time.monotonic() + seconds
        if silent:
            return
        with self._lock:
            self._cuts += 1
            for each in self._sockets:
                with contextlib.suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)
        timer = threading.Timer(seconds, self._listen, [self._cuts])
        timer.daemon = True
        timer.start()

    def wait_for_link(self):
        while (left_s := self._silent_until - time.monotonic()) > 0:
            time.sleep(min(left_s, 0.05))

    def _listen(self, cuts):
        with self._lock:
            if cuts == self._cuts:
                listener = socket.create_server(("127.0.0.1", self.port), reuse_port=True)
                self._sockets.add(listener)
                _start(self._run, listener, lambda: self._accept(listener, cuts))

    def _accept(self, listener, cuts):
        while True:
            client, _ = listener.accept()
            with self._lock:
                if cuts != self._cuts:
                    return client.close()
                self._sockets.add(client)
            _start(self._run, client, Connection(self, client).serve)

    def _run(self, owned_socket, job):
        try:
            with contextlib.suppress(OSError):
                job()
        finally:
            with self._lock:
                self._sockets.discard(owned_socket)
                owned_socket.close()


class Connection:
    def __init__(self, server, client):
        self._server, self._board, self._socket = server, server.board, client
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._input = client.makefile("rb")
        self._opened = set()  # The cores whose buffers this connection owns.
        self._is_old = server.board.chip.has_old_firmware
        self._commands = {
            "PRINT": lambda: self._send_block(server.xml),
            "VERSION": lambda: self._send(f"0.{21 if self._is_old else 24}.emulate"),
            "TIMEOUT": lambda milliseconds: self._send(0),
            "GETTRIG": lambda device: self._send(0),
            "SET": self._set,
            "READ": self._read,
            "WRITE": self._write,
            "OPEN": self._open,
            "CLOSE": self._close,
            "READBUF": self._read_buffer,
            "WRITEBUF": self._write_buffer,
        }

    def serve(self):
        try:
            for line in self._input:
                self._server.wait_for_link()
                words = line.decode(errors="replace").split()
                if words == ["EXIT"]:
                    break
                if words:
                    self._obey(*words)
        finally:
            self._input.close()
            self._server.wait_for_link()
            with self._board.now():
                for core in self._opened:
                    core.close()

    def _obey(self, name, *arguments):
        if name == "CLOCK":
            return self._clock(float(*arguments))
        if name not in self._commands:
            return self._send(-errno.EINVAL)
        self._spend(self._server.latency_s)
        try:
            self._commands[name](*arguments)
        except (ValueError, OverflowError):
            self._send(-errno.EINVAL)
        except ConnectionError:
            raise
        except OSError as error:
            self._send(-error.errno)

    def _spend(self, seconds):
        if seconds:
            with self._board.now():
                wait_s = self._board.spend(seconds)
            if wait_s:
                time.sleep(wait_s)

    def _clock(self, until_s):
        """No command of iiod's. It lets a test's client live by the radio's time."""
        with self._board.now():
            now_s = self._board.time_s()
        self._spend(max(0, until_s - now_s))
        self._send(max(now_s, until_s))

    def _send(self, line, data=b""):
        self._server.wait_for_link()
        self._socket.sendall(f"{line}\n".encode() + data)

    def _send_block(self, value):
        data = str(value).encode()
        self._send(len(data), data + b"\n")

    def _receive(self, size):
        data = self._input.read(size)
        if len(data) < size:
            raise ConnectionResetError
        return data

    def _pause(self, seconds):
        """Sleep within a command, when the only thing a client can do is hang up."""
        if seconds and select.select([self._socket], [], [], min(max(seconds, 2e-4), 0.05))[0]:
            raise ConnectionResetError

    def _device(self, device_id):
        if device_id not in self._server.devices:
            raise OSError(errno.ENODEV, "no such device")
        return self._server.devices[device_id]

    def _core(self, device_id):
        core = self._device(device_id).core
        if core is None:
            raise ValueError("the device has no buffer")
        return core

    def _check_open(self, device_id, core):
        if self._core(device_id) is not core or core not in self._opened:
            raise OSError(errno.EBADF, "no such buffer is open")

    def _set(self, device_id, setting, count):
        if setting != "BUFFERS_COUNT":
            raise ValueError("no such setting")
        core = self._core(device_id)
        if core.is_owned or time.monotonic() < self._server.closed_s.get(core, 0):
            raise OSError(errno.EBUSY, "a buffer is open")
        core.buffers_count = within(int(count), (1, 64))
        self._send(0)

    def _read(self, device_id, *words):
        with self._board.now():
            value = self._device(device_id).find(*words).read()
        self._send_block(value)

    def _write(self, device_id, *words):
        *words, size = words
        data, device = self._receive(int(size)), self._device(device_id)
        with self._board.now():
            rate = self._board.chip.rate
            if tuple(words) in device.places:
                _write_all(device.places[tuple(words)], data)
            else:
                device.find(*words).write(_text(data))
        if rate != self._board.chip.rate:
            self._spend(self._server.rate_change_s)
        self._send(size)

    def _open(self, device_id, size, mask, mode=""):
        core = self._core(device_id)
        rails = [rail for rail in range(32) if int(mask, 16) >> rail & 1]
        within(max(rails), (0, 2 * self._board.chip.model.channels - 1))
        deadline = time.monotonic() + _RELEASE_S
        while core.is_owned and time.monotonic() < deadline:
            self._pause(0.005)
        with self._board.now():
            if core.is_owned:
                raise OSError(errno.EBUSY, "another buffer is open")
            core.open(within(int(size), (1, 1 << 24)), rails, mode == "CYCLIC")
            self._opened.add(core)
        self._send(0)

    def _close(self, device_id):
        core = self._core(device_id)
        self._check_open(device_id, core)
        with self._board.now():
            core.close()
            self._opened.remove(core)
            self._server.closed_s[core] = time.monotonic() + _CLOSING_S * self._is_old
        self._send(0)

    def _read_buffer(self, device_id, size):
        receiver = self._board.receiver
        self._check_open(device_id, receiver)
        if int(size) != 2 * len(receiver.rails) * receiver.size:
            raise ValueError("only whole buffers can be read")
        while True:
            with self._board.now():
                if data := receiver.pop():
                    break
                wait_s = self._board.spend(receiver.missing() / self._board.rate)
            self._pause(wait_s)
        self._send(f"{size}\n{sum(1 << rail for rail in receiver.rails):08x}", data)

    def _write_buffer(self, device_id, size):
        self._check_open(device_id, self._board.transmitter)
        within(int(size), (1, 1 << 27))
        self._send(0)
        data = self._receive(int(size))
        while True:
            with self._board.now():
                if self._board.push(data):
                    break
                wait_s = self._board.spend(len(data) / 16 / self._board.rate)
            self._pause(wait_s)
        self._send(size)

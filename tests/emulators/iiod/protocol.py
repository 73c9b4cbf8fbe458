"""The text protocol of iiod 0.24, on a loopback link that can be cut."""

import contextlib
import errno
import select
import socket
import threading
import time

from .attributes import devices
from .chip import within
from .context import to_xml

_RELEASE_S = 0.3  # How long an OPEN waits for the last owner's hang-up to be noticed.


def _start(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


class Server:
    def __init__(self, board):
        self.board = board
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
        if silent:
            self._silent_until = time.monotonic() + seconds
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
        self._commands = {
            "PRINT": lambda: self._send_block(server.xml),
            "VERSION": lambda: self._send("0.24.emulate"),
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
                    core.abandon()

    def _obey(self, name, *arguments):
        if name not in self._commands:
            return self._send(-errno.EINVAL)
        try:
            self._commands[name](*arguments)
        except (ValueError, OverflowError):
            self._send(-errno.EINVAL)
        except ConnectionError:
            raise
        except OSError as error:
            self._send(-error.errno)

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
        if select.select([self._socket], [], [], min(max(seconds, 2e-4), 0.05))[0]:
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
        self._core(device_id).buffers_count = within(int(count), (1, 64))
        self._send(0)

    def _read(self, device_id, *words):
        with self._board.now():
            value = self._device(device_id).find(*words).read()
        self._send_block(value)

    def _write(self, device_id, *words):
        *words, size = words
        text = self._receive(int(size)).rstrip(b"\0").decode().strip()
        with self._board.now():
            self._device(device_id).find(*words).write(text)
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
        self._send(0)

    def _read_buffer(self, device_id, size):
        receiver = self._board.receiver
        self._check_open(device_id, receiver)
        if int(size) != 2 * len(receiver.rails) * receiver.size:
            raise ValueError("only whole buffers can be read")
        while True:
            with self._board.now():
                data = receiver.pop()
                wait_s = self._board.wall_s(receiver.missing())
            if data:
                break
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
            self._pause(self._board.wall_s(len(data) / 16))
        self._send(size)

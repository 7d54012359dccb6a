"""Cutting oversized WebSocket messages short as they arrive, so that the stream can refuse one and go on.

uvicorn on its own either holds a whole message in memory or drops the connection. The frame layout is that of
RFC 6455, section 5.2.
"""

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from laura_service.limits import BODY_BYTES

_FINAL = _MASKED = 0x80
_OPCODE, _CONTINUATION, _TEXT, _BINARY = 0x0F, 0, 1, 2
_LENGTH = 0x7F
_LONG_LENGTHS = {126: 2, 127: 8}  # These values say that the length follows, in so many bytes.


def _encode_length(length: int, masked: int) -> bytes:
    if length < 126:
        return bytes([masked | length])
    code = 126 if length < 1 << 16 else 127
    return bytes([masked | code]) + length.to_bytes(_LONG_LENGTHS[code])


class Clipper:
    """Rewrites a client's frames, so that each message keeps only its first `limit` bytes.

    Text becomes binary, because the cut may fall within a character.
    """

    def __init__(self, limit: int) -> None:
        self._limit = self._room = limit
        self._header = b""  # the start of one that has not arrived whole
        self._to_keep = self._to_drop = 0  # of the current frame's payload

    def feed(self, data: bytes) -> bytes:
        """What to pass on, of the next bytes from the client."""
        data, self._header = self._header + data, b""
        kept, position = [], 0
        while position < len(data):
            if self._to_keep:
                kept.append(piece := data[position : position + self._to_keep])
                self._to_keep -= len(piece)
                position += len(piece)
            elif self._to_drop:
                dropped = min(self._to_drop, len(data) - position)
                self._to_drop -= dropped
                position += dropped
            else:
                second = data[position + 1] if position + 1 < len(data) else 0
                mask = position + 2 + _LONG_LENGTHS.get(second & _LENGTH, 0)
                end = mask + (4 if second & _MASKED else 0)
                if end > len(data):
                    self._header = data[position:]
                    break
                length = int.from_bytes(data[position + 2 : mask]) if mask > position + 2 else second & _LENGTH
                kept.append(self._begin_frame(data[position], length, second & _MASKED, data[mask:end]))
                position = end
        return b"".join(kept)

    def _begin_frame(self, first: int, length: int, masked: int, mask: bytes) -> bytes:
        """Settle how much of a frame to keep, and return the header that says so."""
        opcode = first & _OPCODE
        if opcode in (_TEXT, _BINARY):
            first, self._room = first & ~_OPCODE | _BINARY, self._limit
        self._to_keep = length
        if opcode in (_TEXT, _BINARY, _CONTINUATION):
            self._to_keep = min(length, self._room)
            self._to_drop, self._room = length - self._to_keep, self._room - self._to_keep
        if opcode == _CONTINUATION and not first & _FINAL and not self._to_keep:
            return b""  # Even empty fragments would pile up.
        return bytes([first]) + _encode_length(self._to_keep, masked) + mask


class ClippingProtocol(WebSocketsSansIOProtocol):
    """uvicorn's WebSocket, with messages cut one byte past the limit. That byte tells the stream to refuse them."""

    _clipper: Clipper | None = None

    def data_received(self, data: bytes) -> None:
        if self.handshake_initiated:
            self._clipper = self._clipper or Clipper(BODY_BYTES + 1)
            data = self._clipper.feed(data)
        super().data_received(data)

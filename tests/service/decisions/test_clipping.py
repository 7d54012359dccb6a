from hypothesis import given
from hypothesis import strategies as st
from websockets.frames import Opcode
from websockets.protocol import CLIENT, SERVER, Protocol

from laura_service.decisions.clipping import Clipper

SIZES = st.sampled_from([0, 1, 7, 125, 126, 127, 65_535, 65_536, 70_000])
PATTERN = bytes(range(256)) * 300


@given(st.lists(st.lists(SIZES, min_size=1, max_size=4), max_size=4), SIZES, st.lists(st.integers(1, 20)), SIZES)
def test_messages_keep_their_starts_however_they_are_fragmented_and_arrive(messages, limit, reads, last_read):
    client, server, clipper = Protocol(CLIENT), Protocol(SERVER, max_size=None), Clipper(limit)
    for sizes in messages:
        for number, size in enumerate(sizes, 1):
            (client.send_continuation if number > 1 else client.send_text)(PATTERN[:size], fin=number == len(sizes))
            client.send_ping(b"!")
    wire = b"".join(client.data_to_send())
    for size in (*reads, last_read, len(wire)):
        server.receive_data(clipper.feed(wire[:size]))
        wire = wire[size:]

    received, pings = [], 0
    for frame in server.events_received():
        if frame.opcode == Opcode.PING:
            pings += frame.data == b"!"
        else:
            received.append((received.pop() if frame.opcode == Opcode.CONT else b"") + frame.data)
    assert received == [b"".join(PATTERN[:size] for size in sizes)[:limit] for sizes in messages]
    assert pings == sum(map(len, messages))

import struct
from pathlib import Path

import pytest
from hypothesis import assume, given, seed, settings
from hypothesis import strategies as st

from serpenoid.drivers.servos import firmata, protocol1
from serpenoid.drivers.servos.packets import Packet
from serpenoid.drivers.servos.protocol2 import HEADER, Decoder, crc, encode

EXAMPLES = Path(__file__).parents[4] / "shared/data/dynamixel_packets.tsv"
MEANINGS = [
    Packet(1, 0x01),
    Packet(1, 0x55, struct.pack("<BHB", 0, 1030, 38)),
    Packet(254, 0x01),
    Packet(2, 0x55, struct.pack("<BHB", 0, 1030, 38)),
    Packet(1, 0x02, struct.pack("<HH", 132, 4)),
    Packet(1, 0x55, struct.pack("<Bi", 0, 166)),
    Packet(1, 0x03, struct.pack("<Hi", 116, 512)),
    Packet(1, 0x55, b"\0"),
    Packet(254, 0x82, struct.pack("<HHBB", 132, 4, 1, 2)),
    Packet(2, 0x55, struct.pack("<Bi", 0, 2079)),
    Packet(254, 0x83, struct.pack("<HHBiBi", 116, 4, 1, 150, 2, 170)),
    Packet(254, 0x8A, struct.pack("<HHBBB", 132, 4, 3, 7, 4)),
    Packet(
        254, 0x55, struct.pack("<BBiHBBiHBBi", 0, 3, 166, 0x884, 0, 7, 2079, 0xCA16, 0, 4, 1023)
    ),
]

# Plain random bytes would hardly ever hold a header.
awkward = st.lists(
    st.binary(max_size=6) | st.sampled_from([HEADER, b"\xff", b"\xfd", b"\xff\xff\xfd", b"\0"]),
    max_size=12,
).map(b"".join)
packets = st.builds(Packet, st.integers(0, 254), st.integers(0, 255), awkward)
fragments = st.builds(lambda packet, cut: encode(packet)[:-cut], packets, st.integers(3, 12))


def decode_in_pieces(data, size, decoder=None):
    decoder = decoder or Decoder()
    return [p for at in range(0, len(data), size) for p in decoder.feed(data[at : at + size])]


@pytest.mark.skipif(not EXAMPLES.exists(), reason="the manual's examples are absent")
def test_reproduces_the_manuals_examples():
    frames = [bytes.fromhex(row.split("\t")[1]) for row in EXAMPLES.read_text().splitlines()[1:]]
    assert [encode(packet) for packet in MEANINGS] == frames
    assert Decoder().feed(b"".join(frames)) == MEANINGS


def test_crc_has_the_check_value_of_crc16_umts():
    assert crc(b"123456789") == (0xFEE8).to_bytes(2, "little")


def test_a_header_among_the_parameters_is_stuffed_and_counted():
    frame = encode(Packet(1, 3, HEADER))
    assert frame[5:-2] == b"\x08\x00\x03\xff\xff\xfd\xfd\x00"


@seed(1)
@settings(max_examples=300, deadline=None, database=None)
@given(st.lists(st.tuples(awkward | fragments, packets), max_size=5), st.integers(1, 40))
def test_every_sound_packet_is_found_among_any_bytes(stream, size):
    data = b"".join(rubbish + encode(packet) for rubbish, packet in stream)
    assert decode_in_pieces(data, size) == [packet for _, packet in stream]


def test_no_packet_with_one_wrong_bit_passes_or_hides_the_next():
    first, second = Packet(1, 0x55, b"\0\xff\xff\xfd\x07"), Packet(2, 0x55, b"\0")
    for bit in range(8 * len(encode(first))):
        damaged = bytearray(encode(first))
        damaged[bit // 8] ^= 1 << bit % 8
        assert Decoder().feed(bytes(damaged) + encode(second)) == [second]


def test_protocol_1_has_the_manuals_checksum():
    assert protocol1.encode(Packet(1, 3, b"\x0c\x64\xaa")).hex() == "ffff0105030c64aadc"


old_packets = st.builds(Packet, st.integers(0, 254), st.integers(0, 255), st.binary(max_size=20))
old_rubbish = st.lists(
    st.binary(max_size=6)
    | st.sampled_from([b"\xff", b"\xff\xff", b"\xff\xff\x01\xf0"])
    | st.builds(
        lambda packet, cut: protocol1.encode(packet)[:-cut], old_packets, st.integers(1, 5)
    ),
    max_size=8,
).map(b"".join)


@seed(2)
@settings(max_examples=300, deadline=None, database=None)
@given(old_rubbish, old_packets, st.integers(1, 40))
def test_protocol_1_finds_the_next_good_packet_after_any_bytes(rubbish, packet, size):
    frame, decoder = protocol1.encode(packet), protocol1.Decoder()
    assume(protocol1.HEADER not in frame[2:])
    found = decode_in_pieces(rubbish + frame, size, decoder)
    if found[-1:] != [packet]:
        # An 8-bit checksum lets rubbish pass for a packet that takes in the start of ours.
        stream = rubbish + frame
        assert stream.rindex(false := protocol1.encode(found[-1])) + len(false) > len(rubbish)
        assert decode_in_pieces(frame, size, decoder)[-1] == packet


seven_bits = st.lists(st.integers(0, 127), max_size=30).map(bytes)
messages = st.builds(firmata.Message, st.integers(0, 127), seven_bits) | st.builds(
    firmata.Message,
    st.sampled_from([0xE3, 0x91, firmata.PIN_MODE, firmata.VERSION]),
    st.integers(0, 2**14 - 1).map(firmata.to_pairs),
)


@seed(3)
@settings(max_examples=300, deadline=None, database=None)
@given(st.binary(max_size=40), messages, st.integers(1, 40))
def test_firmata_finds_the_next_good_message_after_any_bytes(rubbish, message, size):
    found = decode_in_pieces(rubbish + firmata.encode(message), size, firmata.Decoder())
    assert found[-1] == message

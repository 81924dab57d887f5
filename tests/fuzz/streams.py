"""Decodes mutated streams: VCODEC_CHECKED=1 python -m tests.fuzz.streams FIRST_SEED COUNT

The originals are the encoder's own, standard and extended, and random combinations of every tool. Anything but a
vcodec.Error ends the run and names the seed: another exception, a stray access, 30 s or 4 GiB for one stream.
"""

import faulthandler
import logging
import pickle
import random
import resource
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import lru_cache
from os import environ

import vcodec
from tests.conformance.random_headers import numbers
from tests.conformance.random_stream import RandomStream
from tests.helpers import moving_frames
from tests.streams import joined
from vcodec.config.registry import TOOLS
from vcodec.decoder import Decoder
from vcodec.errors import Error
from vcodec.syntax.extended import ExtensionHeader, wrap_slice
from vcodec.syntax.nal import nal_units

SECONDS, BYTES = 30, 4 << 30
SEEDS_PER_RANDOM_STREAM = 100
CLIPS = [
    ({}, {"picture_hash": "md5", "original_fps": 240}),
    ({"width": 66, "height": 33, "bit_depth": 10}, {"gop": "low-delay"}),
    ({"chroma": 0}, {"qp": 22}),
    ({"chroma": 2, "width": 40}, {"picture_hash": "crc"}),
    ({"chroma": 3, "height": 24, "bit_depth": 10}, {"intra_period": 2}),
]


def encode_corpus():
    streams = []
    for clip, keys in CLIPS:
        for extended in ({}, {"extended": True, "tools": dict.fromkeys(TOOLS, True)}):
            frames = moving_frames(3, **clip)
            with vcodec.Encoder(frames[0].format, vcodec.Config(keys, extended, threads=1)) as encoder:
                packets = [packet for frame in frames for packet in encoder.push(frame)] + list(encoder.flush())
            streams.append(b"".join(packet.data for packet in packets))
    sys.stdout.buffer.write(pickle.dumps(streams))


def own_streams():
    """Made in a process of its own, so that the encoder need not be compiled in checked mode."""
    command = [sys.executable, "-c", "from tests.fuzz.streams import encode_corpus; encode_corpus()"]
    made = subprocess.run(command, env={**environ, "VCODEC_CHECKED": "0"}, stdout=subprocess.PIPE, check=True)
    return [list(nal_units(stream)) for stream in pickle.loads(made.stdout)]


class ExtendedRandomStream(RandomStream):
    """Most mutations stop at the parser, so this is what takes the extended tools' kernels to their extremes."""

    def adjust_sps(self, sps):
        tools = {}
        for name, tool in TOOLS.items():
            if self.rng.random() < 0.6:
                tools[name] = tool.parameters(
                    **{key: self.rng.choice(values) for key, values in tool.parameter_values().items()}
                )
        sps.extension_header = ExtensionHeader(tools)

    def adjust_slice_header(self, sh):
        limit = self.rng.choice([3, 300, 32767])
        for name in sh.layout.sps.extension_header.tools:
            if TOOLS[name].slice_values:
                sh.extension_values[name] = numbers(self.rng, TOOLS[name].slice_values, limit)


@lru_cache(maxsize=1)
def random_stream(seed):
    units = list(map(wrap_slice, ExtendedRandomStream(seed).units)) if seed % 2 else RandomStream(seed).units
    assert outcome(joined(units), 2) == "decoded"
    return units


def mutate_payload(rbsp, rng):
    data, kind = bytearray(rbsp or b"\x80"), rng.random()
    at = rng.randrange(len(data) if rng.random() < 0.6 else min(len(data), 16))
    if kind < 0.7:
        data[at] ^= 1 << rng.randrange(8)
    elif kind < 0.9:
        data[at : at + rng.randrange(4)] = rng.choice([rng.randbytes(rng.randrange(4)), b"\0\0\0", b"\xff" * 8])
    else:
        del data[at:]
    return bytes(data)


def mutated(units, rng):
    units = list(units)
    for _ in range(rng.choice([1, 1, 2, 4])):
        index, kind = rng.randrange(len(units)), rng.random()
        if kind < 0.85:
            units[index] = replace(units[index], rbsp=mutate_payload(units[index].rbsp, rng))
        elif kind < 0.91:
            units[index] = replace(units[index], type=rng.randrange(32), temporal_id=rng.choice([0, 0, 1, 6]))
        elif kind < 0.95:
            del units[index]
        else:
            units.insert(rng.randrange(len(units)), units[index])
    return joined(units)


def outcome(stream, threads):
    damage = []
    try:
        with Decoder(threads, on_damage=damage.append) as decoder:
            frames = [*decoder.push(stream), *decoder.flush()]
    except Error:
        return "refused"
    assert not any(frame.exceeds_bit_depth() for frame in frames)
    return "damaged" if damage else "decoded"


def main(first_seed, count):
    logging.disable(logging.WARNING)
    corpus, outcomes = own_streams(), Counter()
    assert {outcome(joined(units), 1) for units in corpus} == {"decoded"}  # also compiles, outside the limits
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    faulthandler.enable()
    for seed in range(first_seed, first_seed + count):
        print(f"\rseed {seed}", end=" ", file=sys.stderr, flush=True)
        faulthandler.dump_traceback_later(SECONDS, exit=True)
        rng = random.Random(seed)
        units = rng.choice(corpus) if seed % 20 else random_stream(seed // SEEDS_PER_RANDOM_STREAM)
        outcomes[outcome(mutated(units, rng), 2 if rng.random() < 0.2 else 1)] += 1
    faulthandler.cancel_dump_traceback_later()
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Decodes random streams and mutations of them: VCODEC_CHECKED=1 python -m tests.conformance.fuzz FIRST_SEED COUNT

Anything but a vcodec.Error, a stray access in checked mode included, ends the run; the last line names the case.
"""

import faulthandler
import logging
import random
import sys
from collections import Counter
from dataclasses import replace

from tests.conformance.random_stream import POCS, RandomStream
from tests.streams import joined
from vcodec.decoder import Decoder
from vcodec.errors import Error

MUTATIONS = 24  # of each stream
SECONDS = 30


def mutated(units, rng):
    units = list(units)
    for _ in range(rng.choice([1, 1, 2, 5])):
        index, kind = rng.randrange(len(units)) if rng.random() < 0.7 else rng.randrange(3), rng.random()
        rbsp = bytearray(units[index].rbsp or b"\x80")
        if kind < 0.75:
            reach = len(rbsp) if rng.random() < 0.5 else min(len(rbsp), 16)
            rbsp[rng.randrange(reach)] ^= 1 << rng.randrange(8)
            units[index] = replace(units[index], rbsp=bytes(rbsp))
        elif kind < 0.8:
            units[index] = replace(units[index], rbsp=bytes(rbsp[: rng.randrange(len(rbsp))]))
        elif kind < 0.88:
            units[index] = replace(units[index], type=rng.randrange(32), temporal_id=rng.choice([0, 0, 1]))
        elif kind < 0.94:
            del units[index]
        else:
            units.insert(rng.randrange(len(units)), units[index])
    return units


def outcome(units, threads):
    faulthandler.dump_traceback_later(SECONDS, exit=True)
    damage = []
    try:
        with Decoder(threads, on_damage=damage.append) as decoder:
            frames = [*decoder.push(joined(units)), *decoder.flush()]
    except Error:
        return "refused"
    finally:
        faulthandler.cancel_dump_traceback_later()
    assert not any(frame.exceeds_bit_depth() for frame in frames)
    return "whole" if len(frames) == len(POCS) and not damage else "damaged"


def main(first_seed, count):
    logging.disable(logging.WARNING)
    with Decoder(1) as decoder:  # compiles, outside the time limit
        list(decoder.push(bytes(RandomStream(first_seed))))
    outcomes = Counter()
    for seed in range(first_seed, first_seed + count):
        units, rng = RandomStream(seed).units, random.Random(seed)
        print("seed", seed, flush=True)
        assert outcome(units, 2) == "whole"
        outcomes.update(outcome(mutated(units, rng), 1 + number % 2) for number in range(MUTATIONS))
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

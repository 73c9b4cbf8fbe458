"""The emulator's process: prints its port, then answers JSON lines until stdin closes."""

import json
import sys

import numpy as np

from .board import Board
from .chip import MODELS, Chip
from .protocol import Server
from .world import World


def main():
    options = json.loads(sys.argv[1])
    chip_rng, world_rng, board_rng = (
        np.random.default_rng([options["seed"], part]) for part in range(3)
    )
    chip = Chip(MODELS[options["model"]], chip_rng, options["old_firmware"])
    board = Board(chip, World(world_rng, **options["scene"]), options["speed"], board_rng)
    server = Server(board, options["latency_s"], options["rate_change_s"])
    print(server.port, flush=True)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        if name == "cut":
            answer = server.cut(*arguments)
        else:
            with board.now():
                answer = getattr(board, name)(*arguments)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()

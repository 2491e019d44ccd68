"""Work for batches to do in other processes."""

import os
import time


def square(number, log):
    with log.open("a") as file:
        file.write(f"{number}\n")
    return {"square": number**2, "process": os.getpid()}


def refuse(error):
    raise error


def die():
    os._exit(9)


def die_once(marker):
    if not marker.exists():
        marker.touch()
        die()
    return "survived"


def held(work, marker):
    """The first worker to get here says who it is, and waits to be killed."""
    if not marker.exists():
        marker.with_suffix(".draft").write_text(str(os.getpid()))
        marker.with_suffix(".draft").replace(marker)
        time.sleep(120)
    return work()

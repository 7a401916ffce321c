from contextlib import contextmanager

import psutil


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def suspended(pid):
    """The process hangs, and then goes on."""
    psutil.Process(pid).suspend()
    try:
        yield
    finally:
        psutil.Process(pid).resume()

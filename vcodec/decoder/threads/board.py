"""The decoder's work queue: it shares the pieces of the pictures in flight among threads.

It is all kernels, so no thread waits for the GIL.
"""

from vcodec.decoder.threads.stages import CHECK, Job, Piece, claim_piece, publish_piece, run_piece
from vcodec.jit import Ptr, Ref, Struct, array, kernel
from vcodec.jit.locks import Lock, acquire, release

MAX_JOBS = 16
_SAMPLES_PER_CALL = 1 << 24
"""The calling thread returns from `work` after about this many, as Python sees Ctrl-C only between calls."""


class WorkerState(Struct):
    """One thread's piece of work, and what it sleeps on. The first is the calling thread's."""

    piece: Piece
    wake_lock: Ref[Lock]  # held, so that acquiring it sleeps until another thread releases it
    asleep: bool


class Board(Struct):
    """The queue of unfinished pictures, and the threads that work on them."""

    lock: Ref[Lock]  # guards all of this, and the progress counts of every job
    jobs: Ptr[Ref[Job]] = array(MAX_JOBS)  # oldest first
    job_count: int
    workers: Ptr[WorkerState]
    worker_count: int
    closed: bool  # the threads are to stop


@kernel
def take_piece(board: Board, worker: WorkerState) -> bool:
    """Claim a piece of work for a thread, and tell whether any was ready.

    A thread stays with its picture, whose data is in its cache, for as long as it can.

    Then it takes the oldest picture that has no thread, and failing that it joins another.
    """
    for choice in range(3):
        for index in range(board.job_count):
            job = board.jobs[index]
            suits = job.threads > 0 if choice == 2 else job.threads == 0 and (choice == 1 or job is worker.piece.job)
            if suits and claim_piece(worker.piece, job):
                return True
    return False


@kernel
def finish_piece(board: Board, worker: WorkerState) -> None:
    """Publish a thread's piece, and take finished jobs off the queue. The caller holds the lock."""
    publish_piece(worker.piece)
    kept = 0
    for index in range(board.job_count):
        if not board.jobs[index].done:
            board.jobs[kept] = board.jobs[index]
            kept += 1
    board.job_count = kept


@kernel
def _wake(worker: WorkerState) -> None:
    if worker.asleep:
        worker.asleep = False
        release(worker.wake_lock)


@kernel
def _wake_another(board: Board) -> None:
    """Wake one sleeping thread. One is enough: if it finds work, it wakes the next."""
    for index in range(board.worker_count - 1, -1, -1):
        if board.workers[index].asleep:
            _wake(board.workers[index])
            return


@kernel
def _finish_and_notify(board: Board, worker: WorkerState) -> None:
    finish_piece(board, worker)
    if worker.piece.job.done:
        _wake(board.workers[0])


@kernel
def work(board: Board, index: int, awaited: Job, checked: bool) -> int:
    """Run pieces until `awaited`, if any, is done, the board closes, or Python is due a turn.

    Returns the number of a job whose hash to compare, after which the next call has `checked` set; otherwise -1.
    """
    worker = board.workers[index]
    budget = _SAMPLES_PER_CALL
    to_check = -1
    acquire(board.lock)
    if checked:
        _finish_and_notify(board, worker)
    while to_check < 0 and not board.closed and not (awaited and (awaited.done or budget <= 0)):
        if not take_piece(board, worker):
            worker.asleep = True
            release(board.lock)
            acquire(worker.wake_lock)
            acquire(board.lock)
        elif worker.piece.stage == CHECK:
            to_check = worker.piece.job.number
        else:
            _wake_another(board)
            release(board.lock)
            run_piece(worker.piece)
            coded = worker.piece.job.coded
            budget -= coded.pps.width << coded.sps.log2_ctb_size
            acquire(board.lock)
            _finish_and_notify(board, worker)
    _wake_another(board)
    release(board.lock)
    return to_check


@kernel
def post(board: Board, job: Job) -> None:
    """Add a job to the queue, which must have room."""
    acquire(board.lock)
    board.jobs[board.job_count] = job
    board.job_count += 1
    _wake_another(board)
    release(board.lock)


@kernel
def is_done(board: Board, job: Job) -> bool:
    """Tell whether a job is done. It takes the lock, so that whoever sees a job done also sees its samples."""
    acquire(board.lock)
    done = job.done
    release(board.lock)
    return done


@kernel
def hold_wake_locks(board: Board) -> None:
    """Acquire every wake lock once, before the threads start, so that the next acquisition sleeps."""
    for index in range(board.worker_count):
        acquire(board.workers[index].wake_lock)


@kernel
def close_board(board: Board) -> None:
    acquire(board.lock)
    board.closed = True
    for index in range(board.worker_count):
        _wake(board.workers[index])
    release(board.lock)

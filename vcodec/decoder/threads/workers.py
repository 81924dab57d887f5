"""The decoder's threads, which run the kernels of `board` and compare picture hashes."""

import threading

from vcodec.decoder.threads.board import Board, WorkerState, close_board, hold_wake_locks, is_done, post, work
from vcodec.decoder.threads.job import PictureJob
from vcodec.decoder.threads.stages import Job
from vcodec.jit import allocate
from vcodec.jit.locks import new_lock
from vcodec.threads.cores import available_cores, start_threads


class Workers:
    """A pool of threads that decode pictures.

    The calling thread counts as one of `threads`: it works while it is inside `wait`.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or available_cores()
        self._board = Board(lock=new_lock(self), workers=allocate(WorkerState, self.threads), worker_count=self.threads)
        for index in range(self.threads):
            self._board.workers[index].wake_lock = new_lock(self)
        hold_wake_locks(self._board)
        self._jobs: dict[int, PictureJob] = {}  # keeps alive what the threads use
        self._started: list[threading.Thread] | None = None
        self._failure: BaseException | None = None

    def add(self, picture: PictureJob) -> None:
        self._jobs[picture.job.number] = picture
        post(self._board, picture.job)
        if self._started is None:
            self._started = start_threads(self._serve, range(1, self.threads))

    def has_done(self, picture: PictureJob) -> bool:
        return is_done(self._board, picture.job)

    def wait(self, picture: PictureJob) -> None:
        """Work until the picture is done. Raises what a thread has raised."""
        self._serve(0, picture.job)
        if self._failure:
            raise self._failure
        if not self.has_done(picture):
            raise ValueError("the decoder is closed")
        del self._jobs[picture.job.number]

    def close(self) -> None:
        """Stop the threads after the pieces of work that they are in."""
        close_board(self._board)
        for thread in self._started or ():
            if thread is not threading.current_thread():
                thread.join()
        self._jobs.clear()

    def _serve(self, worker: int, awaited: Job | None = None) -> None:
        to_check = -1
        try:
            while not self._board.closed and not (awaited and is_done(self._board, awaited) and to_check < 0):
                to_check = work(self._board, worker, awaited, to_check >= 0)  # type: ignore[arg-type]
                if to_check >= 0:
                    self._jobs[to_check].compare_hash()
        except BaseException as failure:
            self._failure = self._failure or failure
            close_board(self._board)

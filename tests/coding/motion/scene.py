"""A small picture in which tests place units one after another, as a decoder would."""

from vcodec.coding.motion.derive import commit_motion, derive_motion
from vcodec.coding.neighbours import begin_ctu, enter_ctu, mark_area
from vcodec.coding.state.blocks import MERGE_REGULAR, CodingUnit, Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.motion import Motion, StoredMotion
from vcodec.coding.state.parameters import PictureParameters, Sequence, Slice
from vcodec.coding.state.picture import Picture
from vcodec.jit import Ref, allocate

SIZE, CTB_SIZE, POC = 128, 64, 8


def new_picture(poc):
    blocks = SIZE // 8
    return Picture(width=SIZE, height=SIZE, poc=poc, motion=allocate(StoredMotion, blocks**2), motion_stride=blocks)


def address_of(x, y):
    return y // CTB_SIZE * 2 + x // CTB_SIZE


def vectors(motion):
    """Return (ref_idx, x, y), or None, for each list."""
    return tuple(
        (motion.ref_idx[i], motion.mv[i].x, motion.mv[i].y) if motion.ref_idx[i] >= 0 else None for i in (0, 1)
    )


def points(cu, lx=0):
    return [(cu.control_points[lx][i].x, cu.control_points[lx][i].y) for i in range(cu.affine + 1)]


def set_motion(motion, first, second=None):
    for lx, entry in enumerate((first, second)):
        motion.ref_idx[lx], motion.mv[lx].x, motion.mv[lx].y = entry or (-1, 0, 0)


class Scene:
    """A B picture of 2x2 CTUs with order count 8, whose lists are (4, 0) and (16, 12)."""

    def __init__(self, **tools):
        defaults = {"max_num_merge_cand": 6, "log2_parallel_merge_level": 2, "affine": True}
        sps = Sequence(log2_ctb_size=6, **(defaults | tools))
        pps = PictureParameters(width=SIZE, height=SIZE, width_in_ctbs=2, height_in_ctbs=2)
        self.slice = Slice(bounds_right=SIZE, bounds_bottom=SIZE)
        for lx, pocs in enumerate(((4, 0), (16, 12))):
            self.slice.reference_count[lx] = 2
            for index, poc in enumerate(pocs):
                self.slice.references[lx][index].poc = poc
        blocks = SIZE // 4
        self.coded = CodedPicture(sps=sps, pps=pps, picture=new_picture(POC), ctus=allocate(Ctu, 4), map_stride=blocks)
        self.coded.motion = allocate(Motion, blocks**2)
        self.coded.unit_maps[0] = allocate(Ref[CodingUnit], blocks**2)
        for address in range(4):
            ctu = self.coded.ctus[address]
            ctu.x, ctu.y, ctu.slice = address % 2 * CTB_SIZE, address // 2 * CTB_SIZE, self.slice
            ctu.units = allocate(CodingUnit, 64)
            begin_ctu(self.coded, address)
        self.context = Context()
        self.collocated = new_picture(16)

    def unit(self, x, y, width, height, **fields):
        """Return the next unit of the CTU at a position; it joins the picture only with `commit`."""
        enter_ctu(self.context, self.coded, address_of(x, y))
        index = self.context.ctu.unit_count
        return CodingUnit(x=x, y=y, width=width, height=height, index=index, **fields)

    def commit(self, cu):
        ctu = self.coded.ctus[address_of(cu.x, cu.y)]
        ctu.units[cu.index] = cu
        ctu.unit_count += 1
        mark_area(self.coded, 0, cu.x, cu.y, cu.width, cu.height, ctu.units[cu.index])
        commit_motion(self.context, cu)
        return cu

    def place(self, x, y, width, height, first, second=None, **fields):
        cu = self.unit(x, y, width, height, **fields)
        set_motion(cu.motion, first, second)
        return self.commit(cu)

    def place_affine(self, x, y, width, height, control_points):
        cu = self.unit(x, y, width, height, affine=len(control_points) - 1)
        set_motion(cu.motion, (0, *control_points[0]))
        for index, point in enumerate(control_points):
            cu.control_points[0][index].x, cu.control_points[0][index].y = point
        return self.commit(cu)

    def place_collocated(self, x, y, mv, distance, long_term=False):
        self.slice.collocated = self.collocated
        stored = self.collocated.motion[y // 8 * self.collocated.motion_stride + x // 8]
        stored.lists, stored.poc_distance[0], stored.long_term[0] = 1, distance, long_term
        stored.mv[0].x, stored.mv[0].y = mv

    def merged(self, area, *indices, merge=MERGE_REGULAR, **fields):
        cu = self.unit(*area, merge=merge, **fields)
        for i, index in enumerate(indices):
            cu.merge_idx[i] = index
        derive_motion(self.context, cu)
        return cu

    def merge_list(self, area):
        return [vectors(self.merged(area, index).motion) for index in range(self.coded.sps.max_num_merge_cand)]

    def predicted(self, area, differences=((0, 0),), mvp_idx=0, lists=1, amvr_shift=2, **fields):
        cu = self.unit(*area, lists=lists, amvr_shift=amvr_shift, **fields)
        cu.mvp_idx[0] = mvp_idx
        for index, difference in enumerate(differences):
            cu.mvd[0][index].x, cu.mvd[0][index].y = difference
        derive_motion(self.context, cu)
        return cu

    def motion_at(self, x, y):
        return vectors(self.coded.motion[y // 4 * self.coded.map_stride + x // 4])

import numpy as np


def off_hull(case, vessel, chunk):
    return np.zeros(len(chunk.status), bool), ""

"""What chance decides for one link, from its user's key and its site's: sight and shadowing.

A far link with line of sight is too rare and too strong for its mean to stand in for it. So the
number that a link holds against the chance of line of sight, though uniform, is small only where
the user's key and the site's begin with the same bits. A user's few such "mates" can be found
without looking at the other sites, and are drawn much further out; see `received_power`.
"""

import numpy as np

from hetgame.compiled import inlined
from hetgame.radio.channel.draws import FIRST_MIXER, SECOND_MIXER
from hetgame.radio.links.general.gain_tables import SHADOW_BITS

FEWEST_MATE_BITS = 4
MOST_MATE_BITS = 8
_LEAD_BITS = 10  # the first bits of two keys, whose difference orders the mates
_MATE_SHARE = 2.0**-FEWEST_MATE_BITS
_MATE_LEADS = 2 ** (_LEAD_BITS - FEWEST_MATE_BITS)
_SHADOW_MASK = np.uint64(2**SHADOW_BITS - 1)


@inlined
def link_draws(pair: np.uint64) -> tuple[float, np.uint64, np.uint64]:
    """A uniform number for line of sight, and two indices of `HALF_NORMALS` for shadowing.

    `pair` is the exclusive or of the two keys.
    """
    bits = (pair ^ pair >> np.uint64(30)) * np.uint64(FIRST_MIXER)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(SECOND_MIXER)
    bits ^= bits >> np.uint64(31)
    fine = np.int64(bits >> np.uint64(32)) * 2.0**-32
    lead = np.int64(pair >> np.uint64(64 - _LEAD_BITS))
    among_mates = (lead + fine) / 2**_LEAD_BITS
    among_strangers = _MATE_SHARE + fine * (1 - _MATE_SHARE)
    sight = among_mates if lead < _MATE_LEADS else among_strangers
    return sight, bits & _SHADOW_MASK, (bits >> np.uint64(SHADOW_BITS)) & _SHADOW_MASK

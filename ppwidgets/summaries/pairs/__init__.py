"""The compiled engine behind every summary of pairs: find close pairs, weigh them, add up."""

from .listing import PairBlock, pair_blocks
from .sums import Pairing, PairSums, Terms

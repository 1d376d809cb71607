"""The compiled engine behind every summary of pairs: find close pairs, weigh them, add up."""

from .sums import PairBlock, Pairing, PairSums, pair_blocks

__all__ = ["PairBlock", "PairSums", "Pairing", "pair_blocks"]

"""The compiled engine behind every summary of pairs: find close pairs, weigh them, add up."""

from .sums import PairBlock, Pairing, PairSums, Terms, pair_blocks

__all__ = ["PairBlock", "PairSums", "Pairing", "Terms", "pair_blocks"]

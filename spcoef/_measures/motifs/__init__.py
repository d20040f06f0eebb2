"""Motif counts, and their estimation from sampled, noisy networks (Tran, Choi and Zhang)."""

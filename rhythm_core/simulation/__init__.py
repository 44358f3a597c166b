"""Simulated data: waveforms, examples, power and lessons."""

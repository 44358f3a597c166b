"""The dashboard. It shows what `rhythm_core` computes, and has no public interface."""

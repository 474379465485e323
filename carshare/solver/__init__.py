"""The two exact methods, `direct` and `decomposed`, and the checks that their results pass."""

"""From an embedding to the rules that carry it, as plain values."""

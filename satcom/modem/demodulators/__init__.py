"""Audio in, soft symbols out."""

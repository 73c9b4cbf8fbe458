"""Live samples from other programs and from microcontrollers."""

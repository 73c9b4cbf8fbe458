"""The neural networks that follow the heart and the breathing."""

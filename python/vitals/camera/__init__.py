"""The colours of skin in a video or a trace, and the pulse in them."""

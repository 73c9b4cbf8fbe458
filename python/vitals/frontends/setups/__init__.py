"""Front ends of special receivers, which --setup chooses."""

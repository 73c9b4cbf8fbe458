"""Walks, steps and limbs, from the frames of a CW or stepped-frequency radar."""

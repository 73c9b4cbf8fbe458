"""The event records: apnoea, hypopnoea, movement and absence."""

"""Live records over MQTT and Lab Streaming Layer."""

"""The process that switches a transmitter off when the program that uses it dies or freezes."""

id: vitals_packet_receiver
label: Packet Receiver
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '5'
-   id: packet_rate
    label: Packets a second
    dtype: real
    default: '3.77'
-   id: empty_room
    label: Empty room
    dtype: file_open
    default: ''

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 3 <= packet_rate <= samp_rate / 10 }
- ${ 5 <= out_rate <= (min(packet_rate, 250) if packet_rate >= 40 else 5) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.packet_receiver(${samp_rate}, ${out_rate}, ${packet_rate}, empty_room=${empty_room})

documentation: |-
    Reads a radar whose transmitter is a packet radio. It finds the packets, takes one sample from each, and resamples their uneven times.

    Input: I/Q from mixers that the transmitter itself drives, with no IF. They may be AC-coupled. A packet must last 5 samples or more, settle within a quarter of its length, and the air must be silent for most of the time. NaN marks a lost sample.

    Output: one slow channel, for CW Radar, 0.2 s late, or about 1.5 s at an output rate of 5. It is NaN while packets are missing, or too few for the movement.

    Tags: those of the input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input.
        Output rate (Hz): 5, which gives breathing only. From 40 packets a second it may be as high as their rate, up to 250, and the heart is read too. Give it to the radar, with an IF of 0.
        Packets a second: how many are sent on average; 3 or more.
        Empty room: a recording of 20 s or more with nobody there, at the same gain. The lines in its spectrum are subtracted. It may be left blank.

file_format: 1

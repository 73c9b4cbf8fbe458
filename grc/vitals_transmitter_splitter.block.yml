id: vitals_transmitter_splitter
label: Transmitter Splitter
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '500'
-   id: tones_hz
    label: Tones (Hz)
    dtype: real_vector
    default: '[500, 1200]'
-   id: n_receivers
    label: Receivers
    dtype: int
    default: '1'

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ n_receivers }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ n_receivers * len(tones_hz) }

asserts:
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }
- ${ abs(if_freq) <= samp_rate / 2 }
- ${ len(tones_hz) >= 2 }
- ${ 2 <= n_receivers * len(tones_hz) <= 16 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.transmitter_splitter(
            ${samp_rate},
            ${if_freq},
            ${out_rate},
            ${tones_hz},
            ${n_receivers},
        )

documentation: |-
    Separates several transmitters by their tones, so that a few antennas give many channels.

    Input: each receiver's samples, at any scale. NaN marks a lost sample. All transmitters and receivers must share a clock.

    Output: the receivers' channels of the first tone, then those of the next, for Array Radar. Set its spacing to 0: each tone has an unknown phase, so there is no angle.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled.

    Parameters:
        Sample rate (Hz): of the input.
        IF (Hz): what the tones count from.
        Output rate (Hz): 5 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Tones (Hz): two or more, at least 0.8 times the output rate apart.
        Receivers: times the tones, at most 16.

file_format: 1

id: vitals_pulsed_receiver
label: Pulsed Receiver
category: '[Vitals]'

parameters:
-   id: type
    label: Input type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Real]
    option_attributes:
        is_real: [False, True]
    hide: part
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '250'
-   id: pulse_rate
    label: Pulses a second
    dtype: real
    default: '330'

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 20 <= pulse_rate <= samp_rate / 3 }
- ${ 5 <= out_rate <= min(pulse_rate, 1e4) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.pulsed_receiver(${samp_rate}, ${out_rate}, ${pulse_rate}, is_real=${type.is_real})

documentation: |-
    Reads a radar whose transmitter is switched on and off at a steady rate. The echo is taken at that rate, away from the receiver's offset and flicker noise.

    Input: the mixers' output, with no IF, low-pass filtered before the converter. It may be AC-coupled. NaN marks a lost sample.

    Output: one slow channel, for CW Radar. It is NaN while there are no pulses at the stated rate.

    Tags: those of the input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Input type: Complex for I and Q, or Real for one mixer. Pulses do not rid one mixer of its null points, and near them the output is NaN.
        Sample rate (Hz): of the input.
        Output rate (Hz): from 5 to the rate of the pulses; for one mixer, from 100. Give it to the radar, with an IF of 0.
        Pulses a second: from 20, or 100 for one mixer, to a third of the sample rate. It must be right to 0.2 Hz. Keep it away from the harmonics of the mains.

file_format: 1

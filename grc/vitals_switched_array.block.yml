id: vitals_switched_array
label: Switched Array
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
    default: '80'
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: switch_rate
    label: Switch rate (Hz)
    dtype: real
    default: '400'
-   id: order
    label: Order
    dtype: enum
    default: idle
    options: [idle, start, unknown]
    option_labels: [After an idle slot, At the first sample, Unknown]

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ n_antennas }

asserts:
- ${ 2 <= n_antennas <= 16 }
- ${ 20 * (n_antennas + (order == 'idle')) <= switch_rate <= samp_rate / 8 }
- ${ 5 <= out_rate <= switch_rate / (n_antennas + (order == 'idle')) }
- ${ abs(if_freq) <= samp_rate / 2 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.switched_array(
            ${samp_rate},
            ${if_freq},
            ${out_rate},
            ${n_antennas},
            ${switch_rate},
            '${order}',
        )

documentation: |-
    Splits the samples of one receiver behind an antenna switch. It finds the switch's timing from the samples, drops the transients, and aligns the antennas in time.

    Input: the receiver's samples, DC-coupled, at any scale. NaN marks a lost sample.

    Output: a slow channel for each antenna, for Array Radar, up to 11 cycles or 0.15 s late. It is NaN while the switching cannot be followed.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input. A dwell needs 8 samples.
        IF (Hz): where the transmitted tone lies in the samples.
        Output rate (Hz): at most the switch's cycles a second, which must be 20 or more. Give it to the radar, with an IF of 0.
        Antennas: 2 to 16, not counting an idle slot.
        Switch rate (Hz): dwells a second, right to 2 %.
        Order: which antenna is the first. It follows one extra, terminated slot, or its dwell begins at the first sample. If it is unknown, set the radar's spacing to 0, or the angles will be wrong.

file_format: 1

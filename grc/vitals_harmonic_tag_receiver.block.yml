id: vitals_harmonic_tag_receiver
label: Harmonic Tag Receiver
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
    default: '250'
-   id: baud
    label: Baud
    dtype: real
    default: '0'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }
- ${ abs(if_freq) <= samp_rate / 2 }
- ${ baud == 0 or 100 <= baud <= min(samp_rate / 8, 1e4) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.harmonic_tag_receiver(${samp_rate}, ${if_freq}, ${out_rate}, baud=${baud})

documentation: |-
    Reads a tag that answers at twice the transmitter's frequency, so that only its wearer is seen. The tag may key lines of text onto its echo.

    Input: a receiver at the doubled frequency, on the transmitter's clock. NaN marks a lost sample.

    Output: one slow channel without the keying, for CW Radar, whose carrier must be the doubled frequency. At 300 baud it is 0.1 s late. With a baud, it is NaN after 3 s without a character, and while something untagged moves a tenth as strongly as the tag.

    Tags: those of the input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld. Each line of text becomes a vitals_marker, and so a marker record.

    Parameters:
        Sample rate (Hz): of the input.
        IF (Hz): where the doubled tone lies in the samples. With a baud, 0 or at least 8 times that.
        Output rate (Hz): 5 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Baud: of the tag's serial characters (8N1, off for a 0), from 100 to an eighth of the sample rate. 0 is a tag that stays on.

file_format: 1

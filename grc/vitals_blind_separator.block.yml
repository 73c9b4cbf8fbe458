id: vitals_blind_separator
label: Blind Separator
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: n_people
    label: People
    dtype: int
    default: '2'
-   id: separation
    label: Separation
    dtype: enum
    default: joint
    options: [joint, acma, racma, ica]
    option_labels: [Joint in space and frequency, ACMA, Real ACMA, ICA]
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_antennas }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ n_people }

asserts:
- ${ 10 <= samp_rate <= 1e4 }
- ${ 2 <= n_antennas <= 16 }
- ${ 1 <= n_people <= n_antennas }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.blind_separator(
            ${samp_rate},
            ${n_antennas},
            ${n_people},
            separation='${separation}',
        )

documentation: |-
    Separates a known number of seated people, with no calibration and for any arrangement of antennas. Each second's weights come from the seconds before it, and fade in. It does not know who moves or leaves; Array Vital Signs does.

    Input: vectors with a sample of each antenna, in their order along the line, with the tone at zero and at any scale. NaN marks a lost sample.

    Output: a channel for each person, for Vital Signs, with the input's tags and no delay. People come in no order, but keep their outputs. It is NaN for the first 12 s.

    Parameters:
        Sample rate (Hz): 10 to 10000.
        Antennas: 2 to 16.
        People: how many are there, up to the number of antennas. A spare output holds noise or a copy of someone.
        Separation: joint separation is by far the best. The others are the published methods.

file_format: 1

id: vitals_person_counter
label: Person Counter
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
-   id: window_s
    label: Window (s)
    dtype: real
    default: '15'
-   id: false_alarm
    label: False alarms
    dtype: real
    default: '1e-3'
    hide: part
-   id: dynamic_range_db
    label: Dynamic range (dB)
    dtype: real
    default: '20'
    hide: part
-   id: form
    label: Form
    dtype: enum
    default: fft
    options: [fft, exact]
    option_labels: [FFT, Exact]
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_antennas }

outputs:
-   domain: message
    id: count
    optional: true

asserts:
- ${ 10 <= samp_rate <= 1e4 }
- ${ 1 <= n_antennas <= 16 }
- ${ 5 <= window_s <= 120 }
- ${ 1e-12 <= false_alarm <= 0.5 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.person_counter(
            ${samp_rate},
            ${n_antennas},
            window_s=${window_s},
            false_alarm=${false_alarm},
            dynamic_range_db=${dynamic_range_db},
            form='${form}',
        )

documentation: |-
    Counts what moves at the pace of a heart, 0.8 to 2 Hz, by a generalised likelihood ratio test. A machine counts too. Each antenna can count one; a lone antenna counts to two, but not reliably.

    Input: vectors with a sample of each antenna, in their order along the line, with the tone at zero and at any scale. NaN marks a lost sample.

    Output: a dictionary each second, with t and count. The count is nil until the window is full, and while it holds a lost sample or a break.

    Parameters:
        Sample rate (Hz): 10 to 10000.
        Antennas: 1 to 16.
        Window (s): 5 to 120.
        False alarms: the chance that noise alone is counted, in each window; 1e-12 to 0.5. It holds within a factor of two if the noise, which is measured above the band, is white.
        Dynamic range (dB): what is this much weaker than the strongest mover is taken for another part of it.
        Form: FFT takes sines and cosines as orthogonal. Exact fits by least squares, and is slower.

file_format: 1

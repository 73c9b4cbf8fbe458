id: vitals_sweep_resampler
label: Sweep Resampler
category: '[Vitals]'

parameters:
-   id: n_steps
    label: Steps
    dtype: int
    default: '50'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '20'

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_steps }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_steps }

asserts:
- ${ n_steps >= 4 }
- ${ 1 <= sweep_rate <= 1e4 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sweep_resampler(
            ${n_steps},
            ${sweep_rate},
        )

documentation: |-
    Puts sweeps that come at uneven times on an even grid.

    Input: sweeps with vitals_time tags, from an SFCW Stepper or a Step Aligner.

    Output: frame k is the sweep at the time k / Sweep rate. Jitter and one broken sweep are bridged. A longer outage is NaN, behind a vitals_gap tag. Other tags move to the nearest frame.

    Parameters:
        Steps: the length of a vector.
        Sweep rate (Hz): frames a second, 1 to 10000. Sweeps that come faster are averaged.

file_format: 1

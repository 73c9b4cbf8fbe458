id: vitals_step_aligner
label: Step Aligner
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: n_steps
    label: Steps
    dtype: int
    default: '50'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '200'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_steps }

asserts:
- ${ 16 <= n_steps <= 4096 }
- ${ 1 <= sweep_rate <= 1e4 }
- ${ 4 <= samp_rate / sweep_rate / n_steps <= 1e4 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.step_aligner(
            ${samp_rate},
            ${n_steps},
            ${sweep_rate},
        )

documentation: |-
    Finds the steps, and the first of them, in a sweep that runs free with no sync line and no tags. An early-late gate follows the drift between the two clocks.

    Input: complex baseband, which is flat for about half of each step or more. Sweeps must follow each other with no pause.

    Output: a vector for each sweep, with its time in a vitals_time tag. Without lock it is NaN, with the reason in a vitals_gap tag. Connect a Sweep Resampler.

    Parameters:
        Sample rate (Hz): must give 4 to 10000 samples a step, which need not be a whole number.
        Steps: in a sweep, 16 to 4096.
        Sweep rate (Hz): the nominal one, within 1000 ppm.

file_format: 1

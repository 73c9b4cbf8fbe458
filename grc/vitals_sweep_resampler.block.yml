id: vitals_sweep_resampler
label: Sweep Resampler
category: '[Vitals]'

parameters:
-   id: n_steps
    label: Steps
    dtype: int
    default: '37'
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

    Output: frame k is the sweep at the time k / Sweep rate, on a straight line between two good sweeps, and is sent when the second has come. Jitter and one broken or missing sweep are bridged. Two in a row, or a pause of over 2.5 s or 2.5 usual intervals (or frames, if longer), give NaN. The first good sweep also fills the time before it, if it comes within 0.5 s or 2.5 frames.

    Tags: a sweep without vitals_time is taken to come one frame after the last. vitals_gap says why frames are NaN, and is dropped where a sweep is bridged. A time that goes back by over 2.5 s, or forward by over a day, gives that tag and no frames. Other tags move to the nearest frame, but the first sweep's vitals_settings and rx_time go on frame 0, with a new rx_rate.

    Parameters:
        Steps: the length of a vector.
        Sweep rate (Hz): frames a second, 1 to 10000. Sweeps that come faster are averaged, up to 64 points to a frame, which lowers the noise.

file_format: 1

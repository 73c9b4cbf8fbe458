id: vitals_breath_subtractor
label: Breath Subtractor
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    label: rest
    dtype: float
-   domain: stream
    label: breath
    dtype: float
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e6 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.breath_subtractor(${samp_rate})

documentation: |-
    Fits one repeated breath, stretched and scaled to each real one, and subtracts it (Boric-Lubecke 2008). Unlike a filter, this removes breathing's harmonics from inside the heart's band.

    Input: displacement, in any unit.

    Output: the rest, and the fitted breathing with the body's sway. Each has 20 samples a second. Sample k belongs to the time k / 20, and is ready 3 to 4.4 s later if the input has at least that rate; around a gap it is NaN. Tags move to the nearest sample, and rx_rate becomes 20. Connect the outputs in their order; only the first is needed.

    Parameters:
        Sample rate (Hz): of the input, 5 to 1e6.

file_format: 1

id: vitals_iq_corrector
label: I/Q Corrector
category: '[Vitals]'

parameters:
-   id: gain
    label: Gain
    dtype: real
    default: '1'
-   id: phase_deg
    label: Phase (deg)
    dtype: real
    default: '0'
-   id: offset
    label: Offset
    dtype: complex
    default: '0'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 0.1 <= gain <= 10 }
- ${ -85 <= phase_deg <= 85 }

templates:
    imports: from gnuradio import vitals
    make: vitals.iq_corrector(${gain}, ${phase_deg}, ${offset})

documentation: |-
    Makes a receiver's I and Q equal and at right angles (Gram-Schmidt). 'gr-vitals calibrate iq' measures the parameters, and vitals.load_iq_calibration('file') has them as gain, phase_deg and offset.

    Input: the receiver's own samples, before any mixing.

    Output: the corrected samples, with their tags and no delay.

    Parameters:
        Gain: of Q over I, 0.1 to 10.
        Phase (deg): -85 to 85, where I = cos(x) and Q = gain * sin(x + phase).
        Offset: the DC offset, which is taken off first.

file_format: 1

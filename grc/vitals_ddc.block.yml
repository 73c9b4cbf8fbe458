id: vitals_ddc
label: Digital Down-Converter (C++)
category: '[Vitals]'

parameters:
-   id: type
    label: Input type
    dtype: enum
    default: complex
    options: [complex, float, sc16]
    option_labels: [Complex, Real, Complex int16]
    hide: part
    option_attributes:
        block: [ddc, ddc_real, ddc_sc16]
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: raw
    default: None
-   id: if_freq
    label: IF (Hz)
    dtype: raw
    default: None
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '500'
-   id: full_scale
    label: Full scale
    dtype: real
    default: '32768'
    hide: ${ 'none' if type == 'sc16' else 'all' }

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ samp_rate is None or 1e-3 <= samp_rate <= 1e11 }
- ${ samp_rate is None or samp_rate / 1e8 <= out_rate <= samp_rate * 1e3 }
- ${ None in (samp_rate, if_freq) or type == 'float' or abs(if_freq) <= samp_rate / 2 }
- ${ None in (samp_rate, if_freq) or type != 'float' or out_rate <= 2 * if_freq % samp_rate <= samp_rate - out_rate }
- ${ 1e-9 <= full_scale <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.${type.block}(${samp_rate}, ${if_freq}, ${out_rate}${ ', ' + str(full_scale) if type == 'sc16' else '' })

documentation: |-
    Mixes the IF to zero and changes the sample rate by any ratio. The band out to 0.2 times the lower rate is flat to 0.1 dB, and whatever would alias into it is 90 dB down.

    Input: complex samples; real ones, which may be band-pass sampled; or 16-bit I and Q, which are the fastest.

    Output: complex baseband. The filter delay is taken out, so sample k is the signal at k / output rate; it is ready about 6 periods of the lower rate later. Tags move to the nearest output sample, and rx_rate is scaled.

    Parameters:
        Input type: I/Q, one real converter's samples, or I/Q as 16-bit integers.
        Sample rate (Hz): of the input, 1e-3 to 1e11. None takes it from the source's rx_rate tag, and a typed rate that contradicts the tag stops the block.
        IF (Hz): the frequency to move to zero. None takes it from the vitals_if tag of our sources, or else 0. For complex input it lies within half the sample rate. For real input it is the true IF, such as 75e6 at 100e6, and at least half the output rate from every multiple of half the sample rate.
        Output rate (Hz): from 1e-8 to 1000 times the sample rate.
        Full scale: the 16-bit value that becomes 1, such as 2048 for an AD936x.

file_format: 1

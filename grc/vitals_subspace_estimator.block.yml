id: vitals_subspace_estimator
label: Subspace Estimator (MUSIC, PSNS)
category: '[Vitals]'

parameters:
-   id: method
    label: Method
    dtype: enum
    default: music
    options: [music, psns]
    option_labels: [MUSIC, PSNS]
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: '10'
-   id: low_hz
    label: From (Hz)
    dtype: real
    default: '0.7'
-   id: high_hz
    label: To (Hz)
    dtype: real
    default: '3.0'
-   id: window_s
    label: Window (s)
    dtype: real
    default: '15'
-   id: hop_s
    label: Hop (s)
    dtype: real
    default: '1'
    hide: part
-   id: order
    label: Order
    dtype: int
    default: '50'
    hide: part
-   id: n_signals
    label: Signals
    dtype: int
    default: '8'
    hide: part
-   id: n_bins
    label: Bins
    dtype: int
    default: '256'
    hide: part

inputs:
-   domain: stream
    label: in
    dtype: complex
-   domain: stream
    label: loopback
    dtype: complex
    hide: ${ method != 'psns' }

outputs:
-   domain: stream
    label: spectrum
    dtype: float
    vlen: ${ n_bins }
    optional: true
-   domain: message
    id: rate
    optional: true

asserts:
- ${ 1e-3 <= samp_rate <= 1e9 }
- ${ -samp_rate / 2 <= low_hz < high_hz <= samp_rate / 2 }
- ${ 4 <= order <= 1000 }
- ${ 1 <= n_signals < order }
- ${ 8 <= n_bins <= 65536 }
- ${ 1.5 * order <= window_s * samp_rate <= 1e6 }
- ${ 0 <= hop_s * samp_rate <= 1e6 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.subspace_estimator(
            ${samp_rate},
            ${low_hz},
            ${high_hz},
            '${method}',
            ${window_s},
            ${hop_s},
            ${order},
            ${n_signals},
            ${n_bins},
        )

documentation: |-
    Finds the strongest line in a band. MUSIC (multiple signal classification) searches for pure tones. PSNS (pattern search in noise subspace; Khunti 2013) searches for shifted copies of the loopback's spectrum, so the oscillator's sidebands are not taken for lines. Against random phase noise it beats MUSIC only if the loopback is recorded at the same time. It always reports its best line: judge it by snr_db and margin_db.

    Input: a complex signal at about 10 samples a second; pass a displacement through Float To Complex. PSNS also needs the loopback: the transmitter's own signal, at the same rate.

    Output: one pseudo-spectrum in dB per hop, once the window is full. Tags move to the next spectrum, and rx_rate is scaled. For each, rate gives a dictionary with type, t (s, the window's end), rate_bpm, snr_db (the line's power over the noise in one resolution cell) and margin_db (its lead over the band's next line, or the noise); unknown is nil.

    Parameters:
        Method: MUSIC, or PSNS with its loopback input.
        Sample rate (Hz): of both inputs, 1e-3 to 1e9. The other defaults suit 10.
        From, To (Hz): the band, within half the sample rate.
        Window (s): the signal behind each estimate; from 1.5 times Order to 1e6 samples.
        Hop (s): the time between estimates, rounded to at least one sample; up to 1e6 of them.
        Order: rows of the covariance matrix, 4 to 1000.
        Signals: size of the signal subspace, from 1 to one less than Order. A real tone takes two.
        Bins: evenly spaced points in the spectrum, both ends included, 8 to 65536.

file_format: 1
